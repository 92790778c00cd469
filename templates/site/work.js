// A form of questions: answers are read as they are typed, and buttons act without a new page.
import { all, announce, filled } from "./page.js";
import { record } from "./progress.js";
import { drafts } from "./store.js";

const PAUSE = 300; // milliseconds without typing before an answer is read
const address = location.pathname + location.search;
const timers = new Map();
let queue = Promise.resolve(); // each request carries what the one before it brought

export function enhance(form) {
  form.addEventListener("input", ({ target }) => target.name && edited(form, target));
  form.addEventListener("keydown", (event) => entered(form, event));
  form.addEventListener("submit", (event) => submitted(form, event));
  const draft = drafts.get(address);
  if (form.dataset.mode === "marked") {
    all(".question", form).forEach((question) => record(question));
    history.replaceState(null, ""); // a reload then asks nothing about sending the form again
    save(form);
  } else if (draft) {
    restore(form, draft);
  }
}

function edited(form, field) {
  const part = field.closest(".part");
  part.querySelector(".outcome").replaceChildren();
  // These rested on the answers as they were.
  all(".follow-through", part.closest(".question")).forEach((verdict) => verdict.remove());
  congratulate(form);
  save(form);
  if (field.type === "radio" || part.matches(".manual")) return;
  clearTimeout(timers.get(field));
  timers.set(field, setTimeout(read, PAUSE, field));
}

async function read(field) {
  const { name, value } = field;
  const html = await post({ do: `read ${name}`, only: name, [name]: value });
  const part = field.closest(".part");
  // Not if the text has changed since, or a check has said which reading counts.
  if (html === null || field.value !== value || part.querySelector(".verdict")) return;
  const echo = part.querySelector(".echo");
  echo.innerHTML = html.trim();
  if (part.contains(document.activeElement)) announce(echo.textContent);
}

function entered(form, event) {
  const { key, shiftKey, isComposing, target } = event;
  const check = target.closest(".part")?.querySelector(".check");
  if (key !== "Enter" || shiftKey || isComposing || !check) return;
  if (!target.matches("input, textarea")) return;
  event.preventDefault();
  form.requestSubmit(check);
}

function submitted(form, event) {
  const button = event.submitter;
  if (button.value === "hand-in") {
    const fields = new FormData(form);
    const labels = all(".part:not(.manual)", form).map((part) => part.dataset.label);
    const blank = labels.filter((label) => !fields.get(label)?.trim()).join(", ");
    if (blank && !confirm(filled(button.dataset.confirm, { labels: blank }))) {
      event.preventDefault();
    }
    return;
  }
  event.preventDefault();
  const part = button.closest(".part");
  const question = part?.closest(".question") ?? form.querySelector(".question");
  const action = button.value;
  queue = queue.then(() => act(form, question, part, action)).catch(reportError);
}

async function act(form, question, part, action) {
  const within = part ?? question;
  const seen = all(".step", within).length;
  const focused = within.contains(document.activeElement);
  if (!(await refresh(form, question, action))) return;
  const verb = action.split(" ")[0];
  if (verb === "check") {
    const verdicts = all(".verdict", within);
    verdicts.forEach((verdict) => verdict.classList.add("fresh"));
    const spoken = (x) => `${x.closest(".part").dataset.label}: ${x.lastElementChild.textContent}`;
    announce(verdicts.map(spoken).join(" "));
    if (focused && !within.contains(document.activeElement)) within.querySelector(".check")?.focus();
    if (!part) within.querySelector(".verdict:not(.correct)")?.scrollIntoView({ block: "center" });
  } else {
    // The focus goes to what is new, so it is read out, and Tab leads on to the next step.
    const shown = verb === "hint" ? part.querySelector(".hint") : all(".step", part)[seen];
    shown?.classList.add("fresh");
    shown?.focus();
  }
}

async function refresh(form, question, action) {
  const sent = Object.fromEntries(new FormData(form));
  const only = question.querySelector(".part").dataset.label;
  form.ariaBusy = "true";
  const html = await post({ ...sent, do: action, only });
  form.ariaBusy = "false";
  document.querySelector("#trouble").hidden = html !== null;
  if (html === null) return false;
  const answer = new DOMParser().parseFromString(html, "text/html");
  const now = new FormData(form);
  for (const part of all(".part", question)) {
    const { label } = part.dataset;
    const unchanged = (now.get(label) ?? "") === (sent[label] ?? "");
    for (const region of all(unchanged ? ".live" : ".actions.live, .help", part)) {
      const latest = answer.getElementById(region.id);
      if (latest && !region.isEqualNode(latest)) region.replaceWith(latest);
    }
  }
  record(question);
  congratulate(form);
  save(form);
  return true;
}

async function post(fields) {
  try {
    const response = await fetch(address, { method: "POST", body: new URLSearchParams(fields) });
    return response.ok ? await response.text() : null;
  } catch {
    return null;
  }
}

function congratulate(form) {
  const solved = form.querySelector("#solved");
  const checkable = all(".part:not(.manual)", form).length;
  if (solved) solved.hidden = all(".verdict.correct", form).length < Math.max(1, checkable);
}

function save(form) {
  const fields = Object.fromEntries(new FormData(form));
  drafts.put({ id: address, mode: form.dataset.mode, fields });
}

function restore(form, { mode, fields }) {
  const kept = (name) => Object.assign(document.createElement("input"), {
    type: "hidden",
    name,
    value: fields[name],
  });
  for (const part of all(".part", form)) {
    const { label } = part.dataset;
    form.elements[label].value = fields[label] ?? "";
    const held = (...kinds) => kinds.map((x) => `${x}-${label}`).filter((x) => x in fields);
    part.querySelector(".outcome").append(...held("checked").map(kept));
    part.querySelector(".help").append(...held("hint", "steps").map(kept));
  }
  if (mode === "marked") {
    form.append(kept("ended"));
    return form.submit();
  }
  for (const question of all(".question", form)) {
    const begun = (part) => fields[part.dataset.label] || part.querySelector(".live input");
    if (all(".part", question).some(begun)) {
      queue = queue.then(() => refresh(form, question, "show")).catch(reportError);
    }
  }
}
