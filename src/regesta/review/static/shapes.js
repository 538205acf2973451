// Handles on the scan for a line's ends, a column's edges and the boundary between two records.

import { afterSaving } from "./commanding.js";
import { addShape, union } from "./dom.js";
import * as page from "./page.js";
import { change, reshape } from "./session.js";
import * as viewer from "./viewer.js";

/** @typedef {import("./types.js").Point} Point */

/** @param {string} what @param {object} details */
const mend = (what, details) => afterSaving(async () => {
  viewer.note("Reading again…");
  await reshape(change(page.current().page, what, { scan: page.scanName(), ...details })).finally(() => viewer.note(""));
  await page.refresh();
})();

/** @param {Point[]} points @param {string} kind @param {string} hint @param {(to: Point, from: Point) => void} dropped */
function addHandle(points, kind, hint, dropped) {
  const handle = addShape(viewer.layers.handles, "polyline", { points: points.join(" "), class: `handle ${kind}` });
  addShape(handle, "title", {}, hint);
  viewer.makeDraggable(handle, (to, from) => dropped(to.map(Math.round), from.map(Math.round)));
}

page.onShown((scan) => {
  const { page: shown, index, line } = page.current();
  scan.columns.forEach(([, outline], column) => {
    const middle = outline.reduce((sum, [x]) => sum + x, 0) / outline.length;
    for (const right of [false, true]) {
      const edge = outline.filter(([x]) => x > middle === right);
      addHandle(edge, "edge", "Drag to move the column's edge", ([x], [from]) => mend("move edge", { column, right, by: x - from }));
    }
  });
  const boxOf = (/** @type {number} */ record) => union(shown.lines.filter((other) => other.page === scan.page && other.record === record && !other.role).map((other) => other.box));
  for (const record of line?.record ? [line.record, line.record + 1] : []) {
    const [x, top, width] = boxOf(record);
    if (record < 2 || !Number.isFinite(top) || !(boxOf(record - 1)[1] < top)) continue;
    addHandle([[x, top], [x + width, top]], "boundary", "Drag to move where this record begins", ([, y]) => mend("move boundary", { record, y }));
  }
  const ends = line?.baseline.toSorted((a, b) => a[0] - b[0]) ?? [];
  for (const last of ends.length > 1 ? [false, true] : []) {
    const end = ends.at(last ? -1 : 0);
    addHandle([end, end], "end", "Drag to move the line's end", ([x, y]) => mend("move end", { line: index, last, x, y }));
  }
});

export function cut() {
  viewer.pick("Click the place on the line where it is to be cut. Esc cancels.", ([x]) => mend("cut", { line: page.current().index, x: Math.round(x) }));
}

export function joinLines() {
  viewer.pick("Click the line beside this one that belongs to it. Esc cancels.", (_, target) => {
    const other = page.current().page.lines.findIndex((line) => line.id === target.dataset.line && line.page === page.scanName());
    mend("join lines", { line: page.current().index, other });
  });
}
