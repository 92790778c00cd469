// The keyboard and the mouse. An element's `data-` attributes say which key presses it, and what
// it then does.
import { act, ask, currentPlace, form, isBusy, viewer, warn } from "./screen.js";

const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const overlay = one("#overlay");
const READING_DELAY_MS = 60;

function showViewer() {
  Object.assign(document.body.dataset, { order: viewer.order, names: viewer.names });
  one("#marker").textContent = one("#name").value = viewer.marker;
}

const CLICKS = {
  do: (action, button) => act({ do: action, value: button.dataset.value ?? "" }),
  go: (place) => act({ do: "show", place }),
  open: (id) => one(`#${id}`).showModal(),
  close: (_, button) => button.closest("dialog").close(),
  switch(name) {
    const [off, on] = name === "order" ? ["part", "paper"] : ["", "1"];
    sessionStorage[name] = viewer[name] = viewer[name] === on ? off : on;
    showViewer();
    act({ do: "show" });
  },
  reveal(id) {
    const section = one(`#${id}`);
    section.hidden = !section.hidden;
    section.querySelector("input:not([type=hidden])").select();
  },
  comment(_, button) {
    one("#comment").value = button.textContent;
    submit(one("#comment"));
  },
  async piece(name, button) {
    const place = currentPlace();
    const reply = await ask({ do: name });
    if (!reply || reply.place || place !== currentPlace()) return;
    overlay.lastElementChild.innerHTML = reply.html;
    overlay.dataset.closer = button.dataset.key;
    overlay.showModal();
    overlay.scrollTop = 0;
    overlay.querySelector("[data-scroll]")?.scrollIntoView({ block: name === "pages" ? "center" : "start" });
  },
};

document.addEventListener("click", ({ target, detail }) => {
  const button = target.closest("button");
  const name = button && Object.keys(CLICKS).find((x) => x in button.dataset);
  // A control that kept the focus after a click would take Enter and Space for itself.
  if (detail) target.closest("button, [type=checkbox]")?.blur();
  if (name) CLICKS[name](button.dataset[name], button);
});
form.addEventListener("change", ({ target }) => target.matches("[type=checkbox]:not(:focus-visible)") && target.blur());
form.addEventListener("submit", (event) => event.preventDefault());

function submit(field) {
  if (field.id === "comment" && field.value === field.defaultValue) field.blur();
  else act({ do: field.dataset.submit });
}

function keyInField(event, field) {
  if (event.key === "Enter") submit(field);
  else if (event.key === "Escape") field.blur();
  else if (field.id === "comment" && ["ArrowDown", "ArrowUp"].includes(event.key)) {
    const comments = ["", ...all("[data-comment]").map((x) => x.textContent)];
    const at = Math.max(0, comments.indexOf(field.value));
    field.value = comments.at((at + (event.key === "ArrowDown" ? 1 : -1)) % comments.length);
  } else return;
  event.preventDefault();
}

document.addEventListener("keydown", (event) => {
  const isShortcut = (event.ctrlKey || event.altKey) && !event.getModifierState("AltGraph");
  if (isShortcut || event.metaKey || event.isComposing) return;
  const dialog = one("dialog[open]");
  if (dialog) {
    if (dialog.dataset.closer === event.key.toLowerCase() && !event.repeat) dialog.close();
    return;
  }
  if (event.key === "Escape") warn("");
  const focused = event.target;
  if (focused.matches("input:not([type=checkbox])")) return keyInField(event, focused);
  if (focused.matches("a, button, input, summary") && ["Enter", " "].includes(event.key)) return;
  const key = event.key.toLowerCase();
  const target = all("[data-key]").find((x) => [x.dataset.key, x.dataset.also].includes(key));
  const typing = one("[data-starts]");
  if (!target && !isBusy() && typing?.dataset.starts.includes(event.key)) return typing.select();
  if (!target) return;
  event.preventDefault();
  // A key that is held down must not decide a run of answers.
  if (isBusy() || (event.repeat && target.dataset.do !== "step")) return;
  if (target.matches("input:not([type=checkbox])")) target.select();
  else target.click();
});

let readingTimer;
async function showReading(field) {
  const text = field.value;
  const reply = await ask({ do: "read" });
  if (reply && !reply.place && field.isConnected && field.value === text) {
    one("#reading").innerHTML = reply.html;
    one("#reading").scrollIntoView({ block: "nearest" });
  }
}

function showTicked() {
  const output = one("#ticked");
  if (!output) return;
  const sum = all("[name=item]:checked").reduce((total, x) => total + Number(x.dataset.points), 0);
  output.value = Math.round(100 * Math.max(0, Math.min(sum, output.dataset.most))) / 100;
}

form.addEventListener("shown", showTicked);
form.addEventListener("input", ({ target }) => {
  showTicked();
  if (target.id !== "text") return;
  clearTimeout(readingTimer);
  readingTimer = setTimeout(() => target.isConnected && showReading(target), READING_DELAY_MS);
});

one("#naming").addEventListener("close", () => {
  localStorage.marker = viewer.marker = one("#name").value.trim() || viewer.marker;
  showViewer();
});
all("dialog").forEach((x) => x.addEventListener("close", () => document.activeElement.blur()));

const showAddress = () => act({ do: "show", place: location.hash.slice(1) });
addEventListener("hashchange", showAddress);
showViewer();
showAddress();
if (!viewer.marker) one("#naming").showModal();
