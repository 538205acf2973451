// What the buttons and keys do. A command's name is its button's id.

import { afterSaving, inPageView, run, save, view } from "./commanding.js";
import { $ } from "./dom.js";
import * as editor from "./editor.js";
import * as labels from "./labels.js";
import * as page from "./page.js";
import * as project from "./project.js";
import * as replace from "./replace.js";
import { parametersOf, token } from "./requests.js";
import { change, edit, lastEdit, session, undo } from "./session.js";
import * as shapes from "./shapes.js";
import * as table from "./table.js";
import * as transcript from "./transcript.js";
import * as viewer from "./viewer.js";

let warnedOf = null; // the page of which the user was told that lines were never looked at

function setView(name) {
  document.body.dataset.view = name;
  $("to-table").ariaPressed = String(name === "table");
  $("to-page").ariaPressed = String(name === "page");
  transcript.putAside();
  labels.setLabelling(false);
  viewer.setDrawing(null);
}

export async function openPage(id, line) {
  setView("page");
  await page.open(id, line, { reframe: true });
}

export async function toPage() {
  const piece = editor.currentPiece();
  const ofRecord = piece?.fill && piece.page.lines.findIndex((line) => line.record === piece.fill.record);
  if (!inPageView()) await openPage(piece?.page.id ?? session.state.first, piece?.index ?? ofRecord);
}

export async function toTable() {
  setView("table");
  await table.reload();
}

/** @param {string} hash the end of an address, which names a view and a place in it */
export async function goTo(hash) {
  const asked = Object.fromEntries(new URLSearchParams(hash.slice(1)));
  if (asked.view === "page") return openPage(Number(asked.page ?? session.state.first), asked.line && Number(asked.line));
  setView("table");
  await table.goTo(asked);
}

// A change to the selected line's place on its page. From the table, it opens that page first.
export const onLine = (make) => afterSaving(async () => {
  await toPage();
  const { page: shown, index, line } = page.current();
  if (!line) return;
  await edit([make(shown, index, line)]);
  await page.refresh();
});

function drawn(baseline) {
  viewer.setDrawing(null);
  viewer.note("Reading the line…");
  afterSaving(async () => {
    const outcome = await edit([change(page.current().page, "draw", { scan: page.scanName(), baseline })]).finally(() => viewer.note(""));
    await page.refresh(outcome.drawn);
    if (!page.current().line.words.length) viewer.note("The model read nothing here. Type the line's text.");
  })();
}

export const commands = {
  accept: () => run(async () => {
    if (editor.showMore()) return; // nobody vouches for lines that were out of sight
    await save(editor.changes(true));
    await view().advance(false);
  }),
  "check-record": () => run(async () => {
    await save([...editor.changes(false), ...(await view().checkChanges())]);
    await view().advance(true);
  }),
  "check-page": afterSaving(async () => {
    await toPage();
    const shown = page.current().page;
    const unseen = page.neverLookedAt();
    if (unseen.length && warnedOf !== shown.id) {
      warnedOf = shown.id;
      await page.open(shown.id, shown.lines.indexOf(unseen[0]));
      return viewer.note(`Lines that you never went to: ${unseen.length}. This is the first. If they are right too, press “Page is right” again.`);
    }
    await edit([change(shown, "check page", { checked: !shown.checked })]);
    await page.refresh();
    viewer.note(shown.checked ? "" : `The page is checked. ${await project.advice()}`);
  }),
  undo: () => run(async () => {
    if (editor.isDirty()) return editor.dropTyping();
    const { place } = lastEdit();
    await undo();
    if (place && place !== location.hash) await goTo(place);
    else await view().reload();
  }),
  split: onLine((shown, index) => change(shown, "split", { line: index })),
  join: onLine((shown, index, line) => change(shown, "join", { record: line.record })),
  "set-aside": onLine((shown, index, line) => change(shown, "set aside", { record: line.record })),
  delete: onLine((shown, index) => change(shown, "delete", { line: index })),
  draw: afterSaving(async () => {
    await toPage();
    viewer.setDrawing(viewer.isDrawing() ? null : drawn);
    editor.focus();
  }),
  cut: afterSaving(async () => { await toPage(); shapes.cut(); }),
  "join-lines": afterSaving(async () => { await toPage(); shapes.joinLines(); }),
  labelling: afterSaving(async () => { await toPage(); labels.setLabelling(!labels.isLabelling()); }),
  replace: replace.open,
  "to-scans": afterSaving(() => { editor.dropTyping(); location.assign(`home?${parametersOf({ token })}`); }),
  "to-page": afterSaving(toPage),
  "to-table": afterSaving(toTable),
  "previous-page": afterSaving(() => view().turn(-1)),
  "next-page": afterSaving(() => view().turn(1)),
  "previous-rows": afterSaving(() => view().turn(-1)),
  "next-rows": afterSaving(() => view().turn(1)),
  "zoom-in": () => viewer.zoom(1.4),
  "zoom-out": () => viewer.zoom(1 / 1.4),
  "zoom-all": viewer.frameAll,
  "show-keys": () => $("keys").showModal(),
  "hide-keys": () => $("keys").close(),
};
