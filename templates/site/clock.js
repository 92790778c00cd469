// A mock exam's clock. A screen reader hears it at a few moments, and can Tab to it at any.
import { announce, filled } from "./page.js";

const WARNINGS = [30, 15, 5, 1, 0]; // minutes left

export function startClock(bar) {
  const face = bar.querySelector("[role=timer]");
  const toggle = bar.querySelector("button");
  const words = bar.dataset;
  const end = Date.now() + 1000 * Number(words.left);
  let before = Number(words.left);

  const tick = () => {
    const left = Math.round((end - Date.now()) / 1000);
    face.textContent = filled(left > 0 ? words.running : words.over, { time: time(Math.abs(left)) });
    bar.classList.toggle("over", left <= 0);
    const minutes = WARNINGS.findLast((x) => left <= 60 * x && 60 * x < before);
    if (minutes !== undefined) announce(minutes ? filled(words.warning, { minutes }) : words.end);
    before = left;
  };
  tick();
  setInterval(tick, 1000);

  toggle.hidden = false;
  toggle.addEventListener("click", () => {
    bar.classList.toggle("concealed");
    [toggle.textContent, toggle.dataset.other] = [toggle.dataset.other, toggle.textContent];
  });
}

const time = (seconds) => `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
