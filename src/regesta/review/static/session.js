// What this tab knows of the store, and its requests. A page is edited at the revision it was seen.

import { $ } from "./dom.js";
import { get, post as send, Refusal, token } from "./requests.js";

const USUAL_CLASSES = ["surname", "given", "occupation", "place"];
const PAGES_KEPT = 40;
/** @type {Map<number, import("./types.js").Page>} */
const pages = new Map();
const listeners = { state: [], page: [] };

/** @type {{ state: import("./types.js").State }} */
export const session = { state: null };
export const on = (event, listener) => listeners[event].push(listener);

function setState(state) {
  session.state = state;
  listeners.state.forEach((listener) => listener());
}

function setPage(page) {
  pages.delete(page.id);
  pages.set(page.id, page);
  if (pages.size > PAGES_KEPT) pages.delete(pages.keys().next().value);
  listeners.page.forEach((listener) => listener(page));
  return page;
}

export const loadState = async () => setState(await get("state"));
export const loadPage = async (id) => pages.get(id) ?? setPage(await get(`pages/${id}`));
export const forgetPages = () => pages.clear();

// The tab's own edits, kept over a reload, so that Undo takes back no other tab's.
const ownEdits = () => JSON.parse(sessionStorage.getItem(`edits ${token}`) ?? "null");
const setOwnEdits = (edits) => sessionStorage.setItem(`edits ${token}`, JSON.stringify(edits.slice(-500)));
export const lastEdit = () => ownEdits()?.at(-1) ?? {};

async function post(path, body, place) {
  $("status").textContent = "Saving…";
  const outcome = await send(path, body).catch((error) => {
    $("status").textContent = "";
    error.message = `Not saved: ${error.message}`;
    throw error;
  });
  if (outcome.edit) setOwnEdits([...(ownEdits() ?? []), { edit: outcome.edit, place }]);
  pages.clear(); // a record can run over several pages
  outcome.pages.forEach(setPage);
  setState(outcome.state);
  $("status").textContent = outcome.undone ? `Undone: ${outcome.undone}` : "Saved";
  return outcome;
}

/**
 * It says how the tab saw the line or record, so that a change to another record does not conflict.
 * @param {import("./types.js").Page} page @param {string} what @param {Record<string, any>} details
 */
export function change(page, what, details = {}) {
  const index = details.line ?? page.lines.findIndex((line) => line.record === details.record);
  const seen = page.lines[index] && [page.lines[index].page, page.lines[index].id, page.stamps[index]];
  return { page: page.id, revision: page.revision, do: what, seen, ...details };
}

export const reshape = (shape) => post("reshape", shape, location.hash);
export const renameClass = (was, name) => post("rename-class", { was, name }, location.hash);
export const edit = (changes) => post("edit", { changes }, location.hash);
export const nameColumn = ({ key, name: was }, name) => post("name-column", { column: key, was, name }, location.hash);

export function undo() {
  const { edit } = lastEdit();
  if (!edit) throw new Refusal("This tab has no edit to undo");
  setOwnEdits((ownEdits() ?? []).slice(0, -1));
  return post("undo", { edit });
}

export const columnName = (key) => session.state.columns.find((column) => column.key === key)?.name ?? key;
export const isDoubtful = (item) => !item.checked && item.confidence < Number($("below").value);

/** A word is marked if it is more likely wrong than right, unless the user asks for more. */
export const isDoubtfulWord = (word) => !word.checked && word.confidence < Number($("marked").value);

// A class keeps its key and its colour for as long as the tab is open.
const seenClasses = new Set();
export function classes() {
  const { labels } = session.state;
  const offered = labels.length < USUAL_CLASSES.length ? [...labels, ...USUAL_CLASSES] : labels;
  // The usual ones come first, so that a training does not change their keys.
  for (const label of [...USUAL_CLASSES.filter((usual) => offered.includes(usual)), ...offered]) seenClasses.add(label);
  return [...seenClasses].filter((label) => labels.includes(label) || USUAL_CLASSES.includes(label));
}
export const colour = (label) => `hsl(${(classes().indexOf(label) * 137 + 205) % 360} 65% 48%)`;
