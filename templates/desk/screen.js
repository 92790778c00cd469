// Talking to the desk, and showing what it sends back. All words come from the page or the desk.
export const form = document.querySelector("#screen");

const main = document.querySelector("main");
const POLL_MS = 700;
const PICTURE_WAIT_MS = 3000;

export const viewer = {
  tab: (sessionStorage.tab ??= String(Math.random()).slice(2)),
  marker: localStorage.marker ?? document.body.dataset.marker,
  order: sessionStorage.order ?? "part",
  names: sessionStorage.names ?? "",
};

let place = "";
let busy = false;
let poll;

export const isBusy = () => busy;
export const currentPlace = () => place;

export function warn(words) {
  const warning = document.querySelector("#warning");
  warning.textContent = words;
  warning.hidden = !words;
  if (words) document.querySelector("#said").textContent = "";
}

// The desk's reply to the screen's form with these further fields; null, with a warning, if it
// refuses or cannot be reached.
export async function ask(fields) {
  const body = new URLSearchParams(new FormData(form));
  Object.entries({ place, ...viewer, ...fields }).forEach(([name, value]) => body.set(name, value));
  try {
    const response = await fetch("do", { method: "POST", body, headers: { "X-Kalmark-Desk": "1" } });
    if (response.ok) return await response.json();
    warn(response.status === 422 ? (await response.json()).fault : await response.text());
  } catch {
    warn(document.body.dataset.offline);
  }
  return null;
}

// Send an action, and show the screen that follows. Until that is in view keys are dropped, and
// not queued, so that no answer is decided unseen.
export async function act(fields) {
  if (busy) return;
  main.ariaBusy = busy = true;
  clearTimeout(poll);
  try {
    const reply = await ask(fields);
    if (reply) await show(reply, fields.do);
  } finally {
    main.ariaBusy = busy = false;
  }
}

async function show(reply, action) {
  const next = document.createElement("div");
  next.innerHTML = reply.html;
  const loaded = Promise.allSettled([...next.querySelectorAll("img")].map((x) => x.decode()));
  await Promise.race([loaded, new Promise((done) => setTimeout(done, PICTURE_WAIT_MS))]);
  const stays = reply.place === place;
  if (stays && ["show", "rubric", "comment"].includes(action)) keepEntries(next);
  replace(next);
  if (!stays) {
    scrollTo(0, 0);
    const isAddressed = !place || location.hash === `#${reply.place}`;
    history[isAddressed ? "replaceState" : "pushState"](null, "", `#${reply.place}`);
  }
  place = reply.place;
  warn(reply.warning);
  document.querySelector("#said").textContent = reply.said;
  if (reply.preload) new Image().src = reply.preload;
}

function replace(next) {
  form.replaceChildren(...next.childNodes);
  form.dispatchEvent(new Event("shown"));
  if (form.querySelector("[data-poll]")) poll = setTimeout(refresh, POLL_MS);
}

// Show a screen's progress, without dropping any key that is pressed meanwhile.
async function refresh() {
  const asked = poll;
  const reply = await ask({ do: "show" });
  if (!reply || busy || poll !== asked || reply.place !== place) return;
  const next = document.createElement("div");
  next.innerHTML = reply.html;
  keepEntries(next);
  const focused = document.activeElement.getAttribute("href");
  replace(next);
  [...form.querySelectorAll("a")].find((x) => x.getAttribute("href") === focused)?.focus();
}

// Carry ticks and a comment that are not yet stored over to the same screen, drawn again.
function keepEntries(next) {
  for (const old of form.querySelectorAll("[type=checkbox], #comment")) {
    const same = (x) => x.name === old.name && (x.type !== "checkbox" || x.value === old.value);
    const field = [...next.querySelectorAll("input")].find(same);
    if (field && old.checked !== old.defaultChecked) field.checked = old.checked;
    if (field && old.id === "comment" && old.value !== old.defaultValue) field.value = old.value;
  }
}
