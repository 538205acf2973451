// Building the page. Transcripts and names only ever become text nodes.

/** Typed as an input, which has nearly every property that is used. @param {string} id */
export const $ = (id) => /** @type {HTMLInputElement & HTMLDialogElement} */ (document.getElementById(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent @param {Tag} tag @param {string | number} text
 */
export function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = String(text);
  if (className) element.className = className;
  return element;
}

/** @param {Element} parent @param {string} tag @param {Record<string, unknown>} attributes */
export function addShape(parent, tag, attributes, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/** @param {number} value */
export const count = (value) => Math.round(value).toLocaleString("en");
/** @param {number} share */
export const percent = (share) => `${Math.round(100 * share)}%`;
/** @param {number[]} box */
export const corners = ([x, y, width, height]) => [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];

/** @param {number[][]} boxes */
export function union(boxes) {
  const [left, top] = [0, 1].map((axis) => Math.min(...boxes.map((box) => box[axis])));
  const [right, bottom] = [0, 1].map((axis) => Math.max(...boxes.map((box) => box[axis] + box[axis + 2])));
  return [left, top, right - left, bottom - top];
}

/** The box around points. @param {number[][]} points */
export const extent = (points) => union(points.map(([x, y]) => [x, y, 0, 0]));
/** @param {import("./types.js").Line[]} lines */
export const usualHeight = (lines) => lines.map((line) => line.box[3]).sort((a, b) => a - b)[lines.length >> 1];
