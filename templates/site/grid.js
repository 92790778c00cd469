// A grid that writes a matrix's text. Its size is the student's choice, being part of the answer.
import { all, filled } from "./page.js";

const MISSING = "?"; // the reader points at it

export function offerGrid(button) {
  const field = button.parentElement.querySelector("textarea");
  let grid = null;
  button.hidden = false;
  button.addEventListener("click", () => {
    grid = grid ? grid.remove() : opened(field);
    button.ariaExpanded = String(Boolean(grid));
  });
}

function opened(field) {
  const grid = document.querySelector("#grid").content.firstElementChild.cloneNode(true);
  const table = grid.querySelector("table");
  const sizes = all(".size input", grid);
  let cells = []; // also those cut off by a smaller size, which may have been a slip

  const draw = () => {
    const [rows, columns] = sizes.map((x) => Math.min(Math.max(x.value | 0, 1), Number(x.max)));
    table.replaceChildren();
    for (let i = 0; i < rows; i++) {
      const row = table.insertRow();
      cells[i] ??= [];
      for (let j = 0; j < columns; j++) row.insertCell().append(cell(table, cells[i], i, j));
    }
  };
  const follow = () => {
    cells = entries(field.value, Number(sizes[0].max));
    if (cells.length) [sizes[0].value, sizes[1].value] = [cells.length, cells[0].length];
    draw();
  };
  grid.addEventListener("input", ({ target }) => {
    const resized = sizes.includes(target);
    if (resized) draw();
    const rows = [...table.rows].map((row) => all("input", row).map((x) => x.value.trim()));
    const empty = !rows.flat().some(Boolean);
    if (resized && empty) return; // and leave alone a text that the grid could not take in
    field.value = empty ? "" : `[${rows.map((row) => row.map(entry).join(", ")).join("; ")}]`;
    field.dispatchEvent(new Event("input", { bubbles: true }));
  });
  field.oninput = (event) => event.isTrusted && follow();
  field.parentElement.append(grid);
  follow();
  table.querySelector("input").focus();
  return grid;
}

function cell(table, row, i, j) {
  const input = document.createElement("input");
  Object.assign(input, { value: row[j] ?? "", size: 5, spellcheck: false, autocapitalize: "off" });
  input.setAttribute("aria-label", filled(table.dataset.cell, { row: i + 1, column: j + 1 }));
  input.addEventListener("input", () => (row[j] = input.value));
  input.addEventListener("keydown", ({ key }) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[key];
    if (step) table.rows[i + step]?.cells[j].firstChild.focus();
  });
  return input;
}

// In a matrix, `s -1` would be two entries, and so would `0,5`.
const entry = (text) => (/[\s,;]/.test(text) ? `(${text})` : text || MISSING);

// Of text that is plainly a table, else none: reading in earnest is the server's work.
function entries(text, most) {
  const inside = text.trim().replace(/\]\s*,\s*\[/g, ";").replace(/^\[+|\]+$/g, "");
  const rows = split(inside, /[;\n]/).map((row) => split(row, /[,\s]/));
  const plain = (x) => !/[[\]']|^[*/^]|[-+*/^]$|^(diag|eye|zeros|ones|none)/i.test(x);
  const fits = (row) => row.length === rows[0].length && row.length <= most && row.every(plain);
  if (rows.length > most || !rows.every(fits)) return [];
  return rows.map((row) => row.map((x) => (x === MISSING ? "" : x)));
}

function split(text, separator) {
  const pieces = [""];
  let depth = 0;
  for (const character of text) {
    depth += (character === "(") - (character === ")");
    if (depth === 0 && separator.test(character)) pieces.push("");
    else pieces[pieces.length - 1] += character;
  }
  return pieces.filter((piece) => piece.trim());
}
