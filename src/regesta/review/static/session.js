// What this tab knows of the store, and its requests. A page is edited at the revision it was seen.

import { $ } from "./dom.js";

const token = new URLSearchParams(location.search).get("token");
const PAGES_KEPT = 40;
const pages = new Map();
const listeners = { state: [], page: [] };

export const session = { state: null, below: 0.8 };
export const on = (event, listener) => listeners[event].push(listener);
export const address = (path, parameters = {}) => `api/${path}?${new URLSearchParams({ ...parameters, token })}`;

export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.isConflict = status === 409;
  }
}

async function send(url, options) {
  let response;
  try {
    response = await fetch(url, options);
  } catch {
    throw new Refusal("regesta review does not answer. Start it again, and open the address that it prints");
  }
  const content = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw new Refusal(content.error, response.status);
  return content;
}

export const get = (path, parameters) => send(address(path, parameters));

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
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const outcome = await send(address(path), options).catch((error) => {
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

export const change = (page, what, details = {}) => ({ page: page.id, revision: page.revision, do: what, ...details });
export const edit = (changes) => post("edit", { changes }, location.hash);
export const nameColumn = ({ key, name: was }, name) => post("name-column", { column: key, was, name }, location.hash);

export function undo() {
  const { edit } = lastEdit();
  if (!edit) throw new Refusal("This tab has no edit to undo");
  setOwnEdits((ownEdits() ?? []).slice(0, -1));
  return post("undo", { edit });
}

export const columnName = (key) => session.state.columns.find((column) => column.key === key)?.name ?? key;
export const isDoubtful = (item) => !item.checked && item.confidence < session.below;
