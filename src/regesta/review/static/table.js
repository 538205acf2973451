// The table view: a row a record, or a person. The selected cell is shown on its scan.

import { linesOf, piecesOf, showOnScan, split } from "./cells.js";
import { $, add, count, percent } from "./dom.js";
import * as editor from "./editor.js";
import { get, parametersOf } from "./requests.js";
import { change, columnName, isDoubtful, loadPage, on, session } from "./session.js";
import * as viewer from "./viewer.js";

const ROWS_A_VIEW = 40;
/** @type {{ rows: import("./types.js").Row[], offset: number, total: number, more?: boolean }} */
let listing = { rows: [], offset: 0, total: 0 };
let keys = [];
let widest = ""; // the key of the column that gets the room which the others leave
/** @type {{ row: number, key: string }} */
let at = null;
/** `by` is a cell's key, with a minus before it for descending. `filters` has a text for each key. */
export const arrangement = { by: "", filters: {} };
const ofPeople = () => $("rows-of").value === "people";
const isArranged = () => Boolean(ofPeople() || arrangement.by || Object.values(arrangement.filters).some(Boolean));
const asked = () => ({ ...arrangement.filters, of: $("rows-of").value, order: arrangement.by || $("order").value.replace("column", "page"), query: $("query").value });

const body = document.querySelector("tbody");
const selectedRow = () => at && listing.rows[at.row];
const keysOf = (row) => (row.role ? ["text:"] : keys);
const wantsChecking = (row, key) => (row.role ? !row.checked && Object.values(row.cells).some((cell) => cell.counts && isDoubtful(cell)) : row.cells[key]?.counts && isDoubtful(row.cells[key]));

function title(key) {
  const [kind, name] = split(key);
  if (kind === "text") return key === widest || !session.state.columns.length ? "text" : "outside the columns";
  return kind === "column" ? columnName(name) : name;
}

const hitIn = (row, text = "") => row.hits?.find((hit) => text.includes(hit));

function addText(data, row, text = "") {
  const hit = hitIn(row, text);
  const place = hit ? text.indexOf(hit) : text.length;
  const holder = add(data, "div", text.slice(0, place), hit ? "found" : "");
  if (!hit) return;
  add(holder, "mark", hit);
  holder.append(text.slice(place + hit.length));
}

// The page, the record and the first column stay in sight.
function freezeColumns() {
  const [first, second] = document.querySelector("thead").rows[0].cells;
  $("scroller").style.setProperty("--second", `${first.getBoundingClientRect().width}px`);
  $("scroller").style.setProperty("--third", `${first.getBoundingClientRect().width + second.getBoundingClientRect().width}px`);
  $("scroller").classList.toggle("numbered", second.nextElementSibling?.clientWidth < 160);
}

function paintHead() {
  const head = document.querySelector("thead");
  const focused = /** @type {HTMLElement} */ (document.activeElement).dataset.filter;
  head.replaceChildren();
  const line = add(head, "tr");
  for (const text of ["page", ofPeople() ? "record, person" : "record"]) add(line, "th", text);
  for (const key of keys) {
    const cell = add(line, "th", title(key), split(key)[0]);
    cell.dataset.key = key;
    cell.title = session.state.columns.find((column) => key === `column:${column.key}`)?.title ?? "";
    const sign = { [key]: "▲", [`-${key}`]: "▼" }[arrangement.by];
    Object.assign(add(cell, "button", sign ?? "↕", sign ? "sorted" : ""), { title: `Sort by ${title(key)}` }).dataset.sort = key;
    const filter = Object.assign(add(cell, "input"), { value: arrangement.filters[key] ?? "", placeholder: "filter", ariaLabel: `Filter ${title(key)}`, size: 1 });
    filter.dataset.filter = key;
    if (focused === key) filter.focus();
  }
}

function paintRow(element, row, index) {
  element.replaceChildren();
  element.className = row.role ? "apart" : "";
  const goesOn = row.parts.some((part) => part.page !== row.page);
  const marks = [row.role || (row.person ? `${row.record}, ${row.person}` : row.record), row.part, goesOn && "→", row.checked === "yes" && "✓"];
  add(element, "th", row.name.length > 14 ? `…${row.name.slice(-12)}` : row.name).title = row.name;
  add(element, "th", marks.filter(Boolean).join(" "), row.checked === "yes" ? "checked" : "").title = goesOn ? "It goes on in the next page" : "";
  for (const key of keysOf(row)) {
    /** @type {import("./types.js").Cell} */
    const cell = row.role ? { text: row.text, checked: row.checked === "yes" } : row.cells[key];
    const data = add(element, "td");
    addText(data, row, cell?.text);
    data.classList.toggle("widest", key === widest || Boolean(row.role));
    data.title = cell?.text ?? "";
    data.classList.toggle("doubtful", Boolean(wantsChecking(row, key) || (key.startsWith("field:") && cell && isDoubtful(cell))));
    data.classList.toggle("checked", Boolean(cell?.checked));
    data.classList.toggle("selected", at?.row === index && at.key === key);
    data.classList.toggle("gap", Boolean(cell?.gap));
    if (cell?.gap) data.dataset.gap = cell.gap;
    if (row.role) data.colSpan = keys.length;
    Object.assign(data.dataset, { row: index, key });
  }
}

function paint() {
  const { columns, labels } = session.state;
  const loose = !columns.length || listing.rows.some((row) => !row.role && row.cells["text:"]);
  keys = [...columns.map(({ key }) => `column:${key}`), ...labels.map((label) => `field:${label}`), ...(loose ? ["text:"] : [])];
  if (ofPeople()) keys = session.state.categories.map((category) => `field:${category}`);
  const length = (key) => listing.rows.reduce((sum, row) => sum + (row.cells[key]?.text.length ?? 0), 0);
  [widest] = keys.toSorted((a, b) => length(b) - length(a));
  $("scroller").style.setProperty("--columns", String(keys.length));
  if (arrangement.by || $("order").value === "column") $("order").value = arrangement.by ? "column" : "page";
  paintHead();
  body.replaceChildren();
  listing.rows.forEach((row, index) => paintRow(add(body, "tr"), row, index));
  freezeColumns();
  const { offset, rows, total } = listing;
  $("count").textContent = total ? `${count(offset + 1)} to ${count(offset + rows.length)} of ${count(total)}${listing.more ? " or more" : ""}` : "nothing matches";
  $("previous-rows").disabled = offset === 0;
  $("next-rows").disabled = offset + rows.length >= total;
}

// The rows stay where they are while a person works, and only their content follows the store.
on("page", (page) => {
  listing.rows = listing.rows.map((row) => {
    const now = row.page === page.id && page.rows[row.place];
    if (!now) return row;
    const own = row.person && (now.people.find(({ person }) => person === row.person) ?? { person: row.person, part: row.part, cells: {} });
    return { ...now, ...own, hits: row.hits };
  });
  listing.rows.forEach((row, index) => row.page === page.id && body.rows[index] && paintRow(body.rows[index], row, index));
});

export async function select(place) {
  const before = at;
  at = listing.rows[place?.row] ? place : null;
  if (before && body.rows[before.row]) paintRow(body.rows[before.row], listing.rows[before.row], before.row);
  viewer.layers.page.replaceChildren();
  viewer.layers.handles.replaceChildren();
  viewer.layers.selection.replaceChildren();
  $("check-record").disabled = !at || Boolean(selectedRow().role);
  if (!at) {
    $("selection").textContent = "";
    return editor.show([]);
  }
  await loadPage(selectedRow().page);
  const row = selectedRow();
  if (!keysOf(row).includes(at.key)) at = { ...at, key: keysOf(row)[0] };
  const lines = await linesOf(row);
  const pieces = piecesOf(row, at.key, lines);
  const cell = row.cells[at.key];
  const sureness = row.role || !cell ? "" : cell.checked ? " · checked" : ` · ${percent(cell.confidence)} sure`;
  $("selection").textContent = `${row.name} · ${row.role || `record ${row.record} · ${title(at.key)}`}${sureness}`;
  paintRow(body.rows[at.row], row, at.row);
  editor.show(pieces, (piece) => showOnScan(pieces, lines, piece));
  body.querySelector(".selected").scrollIntoView({ block: "nearest", inline: "nearest" });
  const state = { view: "table", ...asked(), offset: listing.offset, page: row.page, place: row.place, person: row.person ?? 0, key: at.key };
  history.replaceState(null, "", `#${parametersOf(state)}`);
  const next = listing.rows[doubtfulAfter(at)?.row];
  if (next && next.page !== row.page) loadPage(next.page).then((page) => { new Image().src = viewer.scanAddress(page, 0); }, () => {});
}

function doubtfulAfter(place) {
  for (let index = place?.row ?? 0; index < listing.rows.length; index++) {
    const row = listing.rows[index];
    const start = index === place?.row ? keysOf(row).indexOf(place.key) + 1 : 0;
    const key = keysOf(row).slice(start).find((other) => wantsChecking(row, other));
    if (key) return { row: index, key };
  }
  return null;
}

// `wanted` is a cell's { page, place, person, key }. Else the first doubtful cell is selected.
export async function load(offset = 0, wanted = null) {
  listing = await get("rows", { ...asked(), offset });
  at = null;
  paint();
  const row = listing.rows.findIndex(({ page, place, person }) => page === wanted?.page && place === wanted.place && (person ?? 0) === (wanted.person ?? 0));
  const hit = keys.find((key) => listing.rows[0] && hitIn(listing.rows[0], listing.rows[0].cells[key]?.text));
  await select(row >= 0 ? { row, key: wanted.key } : hit ? { row: 0, key: hit } : doubtfulAfter(null) ?? { row: 0, key: keys[0] });
}

/** @param {Record<string, string>} state as `select` leaves it in the address */
export function goTo({ of = "records", order = "page", query = "", offset = "0", page, place, person = "0", key, ...others }) {
  const byCell = order.includes(":");
  Object.assign(arrangement, { by: byCell ? order : "", filters: Object.fromEntries(Object.entries(others).filter(([name]) => name.includes(":"))) });
  [$("rows-of").value, $("order").value, $("query").value] = [of, byCell ? "page" : order, query];
  return load(Number(offset), { page: Number(page), place: Number(place), person: Number(person), key });
}

export const reload = () => load(listing.offset, at && { ...selectedRow(), key: at.key });
export const refresh = () => select(at);

export async function turn(direction) {
  const offset = listing.offset + direction * ROWS_A_VIEW;
  if (offset >= 0 && offset < listing.total) await load(offset);
}

export async function advance(pastRecord) {
  const next = doubtfulAfter(pastRecord && at ? { ...at, key: keysOf(selectedRow()).at(-1) } : at);
  if (next) return select(next);
  let offset = listing.offset + ROWS_A_VIEW;
  if ($("query").value.trim() || isArranged()) offset = offset < listing.total ? offset : null;
  else if ($("order").value === "doubt") offset = 0;
  else ({ offset } = await get("next-doubtful", { offset, below: $("below").value }));
  await (offset === null ? refresh() : load(offset));
  if (offset === null || !doubtfulAfter(null)) $("status").textContent += " · no doubtful cell follows";
}

export function moveDown(direction) {
  const row = Math.min(Math.max((at?.row ?? 0) + direction, 0), listing.rows.length - 1);
  return select({ row, key: at?.key });
}

export function moveAcross(direction) {
  if (!at) return refresh();
  const own = keysOf(selectedRow());
  const key = own[own.indexOf(at.key) + direction];
  const next = listing.rows[at.row + direction];
  if (key) return select({ ...at, key });
  return next ? select({ row: at.row + direction, key: keysOf(next).at(direction > 0 ? 0 : -1) }) : refresh();
}

export async function checkChanges() {
  const parts = selectedRow()?.role ? [] : selectedRow()?.parts ?? [];
  return Promise.all(parts.map(async ({ page, record }) => change(await loadPage(page), "check record", { record })));
}
