export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

export const filled = (words, values) => words.replace(/\{(\w+)\}/g, (_, name) => values[name]);

export function announce(words) {
  document.querySelector("#announcer").textContent = words;
}
