// The page view: the scan with its lines, columns, records and unread ink.

import { $, add, addShape, corners, extent, percent, union } from "./dom.js";
import * as editor from "./editor.js";
import { parametersOf } from "./requests.js";
import { change, columnName, isDoubtfulWord, loadPage, session } from "./session.js";
import * as transcript from "./transcript.js";
import * as viewer from "./viewer.js";

/** @type {import("./types.js").Page} */
let page = null;
let index = -1;
/** @type {(index: number) => void} */
let chosen = () => {};
/** @type {(id: string, accept: boolean) => void} */
let answered = () => {};
/** @type {(scan: import("./types.js").Scan) => void} */
let shown = () => {};
const visited = new Set();

/** @param {typeof shown} listener */
export const onShown = (listener) => { shown = listener; };
export const onChoice = (listener) => { chosen = listener; };
export const onOffer = (listener) => { answered = listener; };
export const current = () => ({ page, index, line: page?.lines[index] });
const isWaiting = (line) => !line.checked && line.role !== "aside"; // the form's own text may stay unchecked
export const neverLookedAt = () => page.lines.filter((line) => isWaiting(line) && !visited.has(`${line.page} ${line.id}`));
const kindOf = (line) => line.role || (line.record % 2 ? "odd" : "even");
const scanOf = () => page.scans.find((scan) => scan.page === page.lines[index]?.page) ?? page.scans[0];
export const scanName = () => scanOf().page;

function paintScan(scan) {
  const layer = viewer.layers.page;
  const lines = page.lines.filter((line) => line.page === scan.page && !line.typed);
  const label = (text, x, y, className, anchor = "start") => addShape(layer, "text", { x, y, dy: "1em", class: className, "text-anchor": anchor }, text);
  layer.replaceChildren();
  for (const [, points] of scan.columns) viewer.polygon(layer, points, "column");
  for (const box of scan.unread_boxes) {
    const [x, y] = [box[0] + box[2] / 2, box[1] + box[3] / 2];
    const drawnOver = lines.some(({ held, box: [left, top, width, height] }) => held && x > left && x < left + width && y > top && y < top + height);
    if (!drawnOver && !page.checked) viewer.polygon(layer, corners(box), "unread");
  }
  for (const line of page.offered) if (line.page === scan.page) viewer.polygon(layer, viewer.outline(line), "unread");
  for (const number of new Set(lines.filter((line) => !line.role).map((line) => line.record))) {
    const own = lines.filter((line) => line.record === number);
    const box = union(own.map((line) => line.box));
    viewer.polygon(layer, corners(box), kindOf(own[0]));
    label(`${number === 1 && page.continues ? "↑ " : ""}${number}${own.every((line) => line.checked) ? " ✓" : ""}\u00a0`, box[0], box[1], kindOf(own[0]), "end");
  }
  // The small lines come last, so that they can be clicked where they overlap a long one.
  for (const line of [...lines].sort((a, b) => b.box[2] * b.box[3] - a.box[2] * a.box[3])) {
    const shape = viewer.polygon(layer, viewer.outline(line), `line ${kindOf(line)}`);
    shape.dataset.line = line.id;
    addShape(shape, "title", {}, line.words.map((word) => word.text).join(" "));
    shape.addEventListener("choose", () => chosen(page.lines.indexOf(line)));
  }
  scan.columns.forEach(([key, points], place) => {
    const [x, y, width] = extent(points);
    // On two levels, since a narrow column's name is wider than the column.
    label(columnName(key), x + width / 2, y, "column", "middle").setAttribute("dy", place % 2 ? "1em" : "-0.3em");
  });
}

// Lines that a later reading found in what was checked. They join the table only when asked to.
function paintOffers() {
  $("found").replaceChildren();
  for (const line of page.offered) {
    const bar = add($("found"), "div", "", "bar");
    add(bar, "span", `Newly found: “${line.words.map((word) => word.text).join(" ")}”`).addEventListener("click", () => viewer.reveal(line.box));
    add(bar, "button", "Add it").addEventListener("click", () => answered(line.id, true));
    add(bar, "button", "Leave it out").addEventListener("click", () => answered(line.id, false));
  }
}

function paintPanel(scan, line) {
  const records = [...new Set(page.lines.filter((other) => !other.role).map((other) => other.record))];
  const unread = scan.unread === null ? "" : ` · ${percent(scan.unread)} of the ink is unread`;
  $("page-name").value = page.name;
  $("page-name").scrollLeft = $("page-name").scrollWidth; // pages differ in the ends of their names
  $("page-note").textContent = page.checked ? "" : `${page.lines.filter(isWaiting).length} lines are not yet checked${unread}${scan.doubt ? ` · ${scan.doubt}` : ""}`;
  paintOffers();
  $("previous-page").disabled = !page.previous;
  $("next-page").disabled = !page.next;
  $("check-page").textContent = page.checked ? "Page is checked ✓" : "Page is right";
  $("check-page").ariaPressed = String(page.checked);
  $("selection").textContent = line ? [line.role || `record ${line.record}`, line.column && columnName(line.column), line.checked && "checked"].filter(Boolean).join(" · ") : "No line was found on this page.";
  $("belongs").replaceChildren();
  for (const number of records) add($("belongs"), "option", `record ${number}`).value = String(number);
  if (!records.length) add($("belongs"), "option", "a record").value = "0";
  for (const role of ["heading", "aside"]) add($("belongs"), "option", role === "aside" ? "no record" : "a heading").value = role;
  $("belongs").value = line?.role || String(line?.record);
  $("column").value = line ? columnName(line.column) : "";
  for (const id of ["belongs", "column", "delete", "cut", "join-lines"]) $(id).disabled = !line;
  for (const id of ["split", "join", "set-aside", "check-record"]) $(id).disabled = !line || Boolean(line.role);
}

function frameWriting(scan, selected) {
  const lines = page.lines.filter((line) => line.page === scan.page && line.role !== "aside");
  if (!lines.length) return viewer.frameAll();
  // On a double page, only the side of the selected record.
  const record = (lines.find((line) => line.record && line.record === selected.record) ?? lines.find((line) => line.record))?.record;
  const [left, , span] = union(lines.filter((line) => !record || line.record === record).map((line) => line.box));
  const beside = lines.filter(({ box }) => scan.size[0] < scan.size[1] || Math.abs(box[0] + box[2] / 2 - left - span / 2) <= span / 2);
  const [x, , width] = union(beside.map((line) => line.box));
  viewer.frame([x - width / 25, selected.box[1], 1.07 * width, 1]);
}

// Without a `line`, the first one that is not checked is selected.
export async function open(id, line = null, { reframe = false, scroll = true } = {}) {
  page = await loadPage(id);
  const unchecked = page.lines.findIndex(isWaiting);
  index = Math.min(line ?? Math.max(0, unchecked), page.lines.length - 1);
  const scan = scanOf() ?? { page: page.name, columns: [], unread_boxes: [], unread: null, image: "", size: [], doubt: "" };
  const selected = page.lines[index];
  if (viewer.showScan(page, scan.page) || reframe) frameWriting(scan, selected);
  paintScan(scan);
  paintPanel(scan, selected);
  viewer.layers.selection.replaceChildren();
  viewer.layers.handles.replaceChildren();
  shown(scan);
  if (selected) {
    visited.add(`${selected.page} ${selected.id}`);
    viewer.polygon(viewer.layers.selection, viewer.outline(selected), "selected");
    viewer.reveal(selected.box);
  }
  transcript.show(page, index);
  editor.show(selected ? [editor.wholeLine(page, index)] : []);
  editor.stepDoubtful(1, true);
  if (selected && scroll) transcript.reveal();
  history.replaceState(null, "", `#${parametersOf({ view: "page", page: id, line: Math.max(index, 0) })}`);
}

// After an edit, the line may stand elsewhere in the page's order, or be gone.
export async function refresh(lineId) {
  const scroll = lineId !== undefined; // the person may have scrolled on from the selected line
  lineId ??= page.lines[index]?.id;
  const place = (await loadPage(page.id)).lines.findIndex((line) => line.id === lineId);
  await open(page.id, place >= 0 ? place : Math.max(index, 0), { scroll });
}

export const reload = () => refresh();
export const moveDown = (direction) => open(page.id, Math.max(index + direction, 0));

// To the nearest line that has a marked word.
export async function moveAcross(direction) {
  const marked = page.lines.flatMap((line, place) => (isWaiting(line) && line.words.some(isDoubtfulWord) ? [place] : []));
  const place = direction > 0 ? marked.find((other) => other > index) : marked.findLast((other) => other < index);
  if (place === undefined) return moveDown(direction);
  await open(page.id, place);
  editor.stepDoubtful(direction, true);
}

export async function turn(direction) {
  const { next, previous } = await loadPage(page.id);
  const id = direction > 0 ? next : previous;
  return id ? open(id) : refresh();
}

export async function advance() {
  const { lines } = await loadPage(page.id);
  const waiting = lines.map((line, place) => (isWaiting(line) ? place : -1)).filter((place) => place >= 0);
  await open(page.id, waiting.find((place) => place > index) ?? waiting[0] ?? Math.max(index, 0));
  if (!waiting.length && !page.checked) viewer.note("Every line is checked. If none is missing, press “Page is right”.");
}

export function checkChanges() {
  const { line } = current();
  return line && !line.role ? [change(page, "check record", { record: line.record })] : [];
}

export function placeChange(belongs, column) {
  const role = Number.isNaN(Number(belongs)) ? belongs : "";
  const key = session.state.columns.find(({ name }) => name === column)?.key ?? column;
  return change(page, "place", { line: index, role, record: role ? 0 : Number(belongs), column: key });
}
