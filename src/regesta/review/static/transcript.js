// A page's whole text, entry by entry, with each line's picture right above its text.

import { $, add, addShape, extent, usualHeight } from "./dom.js";
import { addWord } from "./editor.js";
import { columnName } from "./session.js";
import { outline, scanAddress } from "./viewer.js";

/** @typedef {import("./types.js").Page} Page */

const PICTURE_PIXELS = 46; // how high a usual line is shown at most
/** @type {Page} */
let shown = null;
/** @type {HTMLElement[]} */
let cards = [];
/** @type {(index: number, place?: any) => void} */
let chosen = () => {};

/** @param {typeof chosen} listener hears of a click on a line, with `x` on its picture, or `start` and `end` in its text */
export const onChoice = (listener) => { chosen = listener; };
export const forget = () => { shown = null; };

/** @param {HTMLElement} card @param {Page} page @param {import("./types.js").Line} line @param {number} scale */
function addPicture(card, page, line, scale) {
  const number = page.scans.findIndex((scan) => scan.page === line.page);
  const [across, down] = page.scans[number].size;
  // A slanting line is sheared until it is level, and its neighbours are veiled.
  const [first, last] = [line.baseline[0], line.baseline.at(-1)];
  const slope = first && Math.abs(last[0] - first[0]) > 2 * line.box[3] ? (last[1] - first[1]) / (last[0] - first[0]) : 0;
  const [x, y, width, height] = extent(outline(line).map(([a, b]) => [a, b - slope * a]));
  const margin = Math.round(height / 4);
  const viewBox = [x - margin, y - margin / 3, width + 2 * margin, height + (2 * margin) / 3].join(" ");
  const picture = addShape(card, "svg", { viewBox, width: scale * (width + 2 * margin), "aria-hidden": true });
  const level = addShape(picture, "g", { transform: `matrix(1 ${-slope} 0 1 0 0)` });
  addShape(level, "image", { href: scanAddress(page, number), width: across, height: down, preserveAspectRatio: "none" });
  addShape(level, "path", { d: `M0,0H${across}V${down}H0ZM${outline(line).join(" ")}Z`, class: "veil" });
  addShape(level, "polygon", { class: "word" });
}

/** Where the browser's cursor or selection begins and ends in an element's text. @param {HTMLElement} text */
function selectionIn(text) {
  const selected = getSelection().rangeCount ? getSelection().getRangeAt(0) : null;
  if (!selected || !text.contains(selected.commonAncestorContainer)) return undefined;
  const before = new Range();
  before.setStart(text, 0);
  before.setEnd(selected.startContainer, selected.startOffset);
  return { start: String(before).length, end: String(before).length + String(selected).length };
}

/** @param {HTMLElement} entry @param {Page} page @param {number} index @param {number} scale */
function addCard(entry, page, index, scale) {
  const line = page.lines[index];
  const card = add(entry, "div", "", line.checked ? "card checked" : "card");
  card.title = columnName(line.column);
  if (!line.typed) addPicture(card, page, line, scale);
  const text = add(card, "div", "", "text");
  for (const word of line.words) {
    addWord(text, word.text, word);
    text.append(" ");
  }
  card.dataset.index = String(index);
  card.addEventListener("click", (event) => {
    if (event.composedPath().includes($("typing"))) return;
    const picture = /** @type {Element} */ (event.target).closest("svg");
    chosen(index, picture ? new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse()) : selectionIn(text));
  });
  return card;
}

/** @param {Page} page */
function paint(page) {
  const scrolled = shown?.id === page.id ? $("transcript").scrollTop : 0;
  const widest = Math.max(...page.lines.filter((line) => !line.role).map((line) => line.box[2] + line.box[3] / 2), 1);
  const scale = Math.min(PICTURE_PIXELS / usualHeight(page.lines), ($("transcript").clientWidth - 70) / widest);
  const entries = new Map();
  $("transcript").replaceChildren();
  cards = page.lines.map((line, index) => {
    const key = line.role && page.lines[index - 1]?.role !== line.role ? {} : line.role ? [...entries.keys()].at(-1) : line.record;
    if (!entries.has(key)) {
      const entry = add($("transcript"), "section", "", `entry ${line.role || (line.record % 2 ? "odd" : "even")}`);
      add(entry, "h3", line.role === "aside" ? "no record" : line.role || `${line.record === 1 && page.continues ? "↑ " : ""}${line.record}`);
      entries.set(key, entry);
    }
    return addCard(entries.get(key), page, index, scale);
  });
  $("transcript").scrollTop = scrolled;
  shown = page;
}

/** Show the page, with the box for typing in place of one line's text. @param {Page} page @param {number} index */
export function show(page, index) {
  putAside();
  if (page !== shown) paint(page);
  cards.forEach((card, place) => card.classList.toggle("current", place === index));
  cards[index]?.append($("typing"));
}

export const reveal = () => $("typing").parentElement.scrollIntoView({ block: "nearest" });
export const putAside = () => $("selection").after($("typing"));
