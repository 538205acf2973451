// From a cell of the table to its words, and to its place on the scan.

import { corners, extent, union, usualHeight } from "./dom.js";
import * as editor from "./editor.js";
import { loadPage } from "./session.js";
import * as viewer from "./viewer.js";

const LINE_PIXELS = [26, 62]; // how high a line of writing is shown, at least and at most

/** A cell's key is its kind, a colon, and its column or class. @param {string} key */
export const split = (key) => [key.slice(0, key.indexOf(":")), key.slice(key.indexOf(":") + 1)];

// With a `person`, the class is a category such as surname, and others' words are left out.
function fieldPieces(page, index, name, person) {
  const pieces = [];
  page.lines[index].words.forEach(({ label }, place) => {
    const owner = parseInt(page.persons[index][place]) || person;
    if (person ? owner !== person || label.split(".").at(-1) !== name : label !== name) return;
    if (pieces.at(-1)?.end === place) pieces.at(-1).end++;
    else pieces.push({ page, index, start: place, end: place + 1, label });
  });
  return pieces;
}

export async function linesOf(row) {
  const own = await loadPage(row.page);
  if (row.role) return (own.lines_apart[row.place] ?? []).map((index) => ({ page: own, index }));
  const found = [];
  for (const part of row.parts) {
    const page = await loadPage(part.page);
    page.lines.forEach((line, index) => line.page === part.name && line.record === part.record && found.push({ page, index }));
  }
  return found;
}

export function piecesOf(row, key, lines) {
  const [kind, name] = split(key);
  const column = kind === "column" ? name : "";
  const pieces = lines.flatMap(({ page, index }) => {
    if (kind === "field") return fieldPieces(page, index, name, row.person);
    return row.role || page.lines[index].column === column ? [editor.wholeLine(page, index)] : [];
  });
  if (pieces.length || row.role || row.person || !lines.length) return pieces;
  return [{ page: lines[0].page, fill: { record: row.record, column, label: kind === "field" ? name : "" } }];
}

function boxOf(piece) {
  const line = editor.lineOf(piece);
  return piece.label ? union(line.words.slice(piece.start, piece.end).map((word) => word.box)) : line.box;
}

// Where an empty cell would stand: level with its record, in the nearest column of its name.
function emptyBox({ page, fill }, record) {
  const away = ([x, , width]) => Math.abs(x + width / 2 - record[0] - record[2] / 2);
  const [column] = page.scans.flatMap((scan) => scan.columns).filter(([key]) => key === fill.column).map(([, points]) => extent(points)).sort((a, b) => away(a) - away(b));
  return column ? [column[0], record[1], column[2], record[3]] : record;
}

export function showOnScan(pieces, lines, piece) {
  const name = editor.lineOf(piece.fill ? lines[0] : piece).page;
  const here = (other) => editor.lineOf(other).page === name;
  const fresh = viewer.showScan(piece.page, name) || !viewer.layers.selection.childElementCount;
  const recordBoxes = lines.filter(here).map((line) => editor.lineOf(line).box);
  const cell = piece.fill ? emptyBox(piece, union(recordBoxes)) : union(pieces.filter(here).map(boxOf));
  const [least, most] = LINE_PIXELS.map((pixels) => pixels / usualHeight(piece.page.lines));
  viewer.layers.selection.replaceChildren();
  viewer.polygon(viewer.layers.selection, corners([cell[0] - 4, cell[1] - 4, cell[2] + 8, cell[3] + 8]), "selected");
  if (fresh) viewer.frame(cell, least, most);
  if (!piece.fill) viewer.reveal(boxOf(piece));
}
