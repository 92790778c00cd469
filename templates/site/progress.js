// What has been practised, how it went, and what to try next.
import { all, filled } from "./page.js";
import { drafts, results } from "./store.js";

const WELL = 0.8; // the share of a problem's points at which it went well
const BADLY = 0.4;
const RECENT = 10; // problems of a topic that its share is taken over

// A part counts as it stood when first checked, or as nothing if its solution came first.
export function record(question) {
  const { family, level, number } = question.dataset;
  const id = `${location.pathname}#${number}`;
  const { credits = {}, score } = results.get(id) ?? {};
  if (score !== undefined) return;
  const handedIn = question.closest("form").dataset.mode === "marked";
  const parts = all(".part:not(.manual)", question); // the site cannot mark the others
  for (const part of parts) {
    const { verdict, credit } = part.querySelector(".verdict")?.dataset ?? {};
    const counts = verdict && (handedIn || !["blank", "review"].includes(verdict));
    if (counts) credits[part.dataset.label] ??= Number(credit);
    else if (part.querySelector(".solution")) credits[part.dataset.label] ??= 0;
  }
  if (!Object.keys(credits).length) return;
  const total = (share) => parts.reduce((sum, x) => sum + x.dataset.points * share(x), 0);
  const done = parts.every((part) => part.dataset.label in credits);
  const earned = done ? total((part) => credits[part.dataset.label]) / total(() => 1) : undefined;
  results.put({ id, family, level, credits, score: earned });
}

export function showProgress() {
  const done = results.list().filter(({ score }) => score !== undefined);
  all(".topic").forEach((topic) => showTopic(topic, done));
  all(".contents .score").forEach((score, i) => {
    const result = done.find(({ id }) => id === `${score.closest("a").pathname}#${i + 1}`);
    score.hidden = !result;
    if (result) score.textContent = filled(score.dataset.words, { share: percent(result.score) });
  });
  all("#suggestion").forEach((card) => showSuggestion(card, done));
  all("#resume").forEach((notice) => {
    const mock = drafts.list().findLast(({ mode }) => mode !== "practice");
    notice.hidden = mock?.mode !== "exam";
    if (mock) notice.querySelector("a").href = mock.id;
  });
  all("#forget").forEach((line) => {
    const button = line.querySelector("button");
    line.hidden = !drafts.list().length && !results.list().length;
    button.onclick = () => {
      if (!confirm(button.dataset.confirm)) return;
      [drafts, results].forEach((store) => store.write([]));
      showProgress();
    };
  });
}

function showTopic(topic, done) {
  const families = all("[data-family]", topic).map((row) => row.dataset.family);
  const own = done.filter(({ family }) => families.includes(family));
  const line = topic.querySelector(".progress");
  line.hidden = !own.length;
  if (own.length) {
    const recent = own.slice(-RECENT);
    const share = recent.reduce((sum, { score }) => sum + score, 0) / recent.length;
    const words = line.querySelector("span");
    words.textContent = filled(words.dataset.words, { count: own.length, share: percent(share) });
    line.querySelector("meter").value = share;
  }
  for (const link of all("[data-level]", topic)) {
    const { name, mastered } = link.dataset;
    const earned = link.classList.toggle("mastered", isMastered(link, done));
    link.setAttribute("aria-label", earned ? `${name}, ${mastered}` : name);
  }
}

function showSuggestion(card, done) {
  const [reason, link] = suggestion(all(".topic [data-level]"), done);
  all("[data-reason]", card).forEach((line) => (line.hidden = line.dataset.reason !== reason));
  card.querySelector(".name").textContent = link.dataset.name;
  card.querySelector("a").href = link.href;
  card.hidden = false;
}

// `links` are every level of every family, in the syllabus's order.
function suggestion(links, done) {
  const latest = (link) => done.findLastIndex((result) => isOf(link, result));
  const tried = links.filter((link) => latest(link) >= 0).sort((a, b) => latest(b) - latest(a));
  if (!tried.length) return ["start", links[0]];
  const score = (link) => done[latest(link)].score;
  // Where the student last was in each family, most recent first.
  const places = tried.filter((x) => x === tried.find((y) => y.parentNode === x.parentNode));
  const weak = places.find((link) => score(link) < WELL);
  if (weak) {
    const easier = score(weak) < BADLY && weak.previousElementSibling;
    return easier && !isMastered(easier, done) ? ["easier", easier] : ["again", weak];
  }
  const [last] = places;
  if (!isMastered(last, done)) return ["more", last];
  const harder = last.nextElementSibling;
  if (harder && !isMastered(harder, done)) return ["harder", harder];
  const untried = links.find((link) => !places.some((x) => x.parentNode === link.parentNode));
  return untried ? ["new", untried] : ["revise", places.at(-1)];
}

function isMastered(link, done) {
  const two = done.filter((result) => isOf(link, result)).slice(-2);
  return two.length === 2 && two.every(({ score }) => score >= WELL);
}

const isOf = (link, { family, level }) =>
  link.dataset.level === level && link.closest("[data-family]").dataset.family === family;

const percent = (share) => Math.round(100 * share);
