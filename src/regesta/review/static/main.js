// The commands, and the keys and buttons that give them.

import { afterSaving, inPageView, isBusy, run, save, view } from "./commanding.js";
import { $, add, count } from "./dom.js";
import * as editor from "./editor.js";
import * as labels from "./labels.js";
import * as page from "./page.js";
import * as project from "./project.js";
import * as replace from "./replace.js";
import { get, parametersOf, token } from "./requests.js";
import { change, classes, edit, lastEdit, loadState, nameColumn, on, session, undo } from "./session.js";
import * as shapes from "./shapes.js";
import * as table from "./table.js";
import * as transcript from "./transcript.js";
import * as viewer from "./viewer.js";

// On a Mac, Option types letters. So Control stands for Alt there, and Command for Ctrl.
const MAC = navigator.platform.startsWith("Mac");
const keyName = (text) => (MAC ? text.replaceAll("Ctrl", "Command").replaceAll("Alt", "Control") : text);
let warnedOf = null; // the page of which the user was told that lines were never looked at

function setView(name) {
  document.body.dataset.view = name;
  $("to-table").ariaPressed = String(name === "table");
  $("to-page").ariaPressed = String(name === "page");
  transcript.putAside();
  labels.setLabelling(false);
  viewer.setDrawing(null);
}

async function openPage(id, line) {
  setView("page");
  await page.open(id, line, true);
}

async function toPage() {
  const piece = editor.currentPiece();
  const ofRecord = piece?.fill && piece.page.lines.findIndex((line) => line.record === piece.fill.record);
  if (!inPageView()) await openPage(piece?.page.id ?? session.state.first, piece?.index ?? ofRecord);
}

async function toTable() {
  setView("table");
  await table.reload();
}

async function goTo(hash) {
  const asked = Object.fromEntries(new URLSearchParams(hash.slice(1)));
  if (asked.view === "page") return openPage(Number(asked.page ?? session.state.first), asked.line && Number(asked.line));
  setView("table");
  $("order").value = asked.order ?? "page";
  $("query").value = asked.query ?? "";
  await table.load(Number(asked.offset ?? 0), { page: Number(asked.page), place: Number(asked.place), key: asked.key });
}

// A change to the selected line's place on its page. From the table, it opens that page first.
const onLine = (make) => afterSaving(async () => {
  await toPage();
  const { page: shown, index, line } = page.current();
  if (!line) return;
  await edit([make(shown, index, line)]);
  await page.refresh();
});

function drawn(baseline) {
  viewer.setDrawing(null);
  viewer.note("Reading the line…");
  run(async () => {
    const outcome = await edit([change(page.current().page, "draw", { scan: page.scanName(), baseline })]).finally(() => viewer.note(""));
    await page.refresh(outcome.drawn);
    if (!page.current().line.words.length) viewer.note("The model read nothing here. Type the line's text.");
  });
}

const commands = {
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
    viewer.note("");
    await page.refresh();
  }),
  undo: () => run(async () => {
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

function focusOn(id) {
  $(id).focus();
  $(id).select();
}

const anywhere = {
  "Ctrl+Enter": commands["check-record"],
  "Ctrl+Shift+Enter": commands["check-page"],
  "Ctrl+F": afterSaving(async () => { if (inPageView()) await toTable(); focusOn("query"); }),
  "Alt+P": () => commands[inPageView() ? "to-table" : "to-page"](),
  "Alt+L": () => focusOn("label"),
  "Alt+G": () => focusOn("person"),
  "Alt+C": afterSaving(async () => { await toPage(); focusOn("column"); }),
  "Alt+S": commands.split,
  "Alt+J": commands.join,
  "Alt+O": commands["set-aside"],
  "Alt+X": commands.delete,
  "Alt+N": commands.draw,
  "Alt+M": commands.labelling,
  "Alt+R": commands.replace,
  "Alt+K": commands["show-keys"],
  PageUp: commands["previous-page"],
  PageDown: commands["next-page"],
};

const inText = {
  Enter: commands.accept,
  "Shift+Enter": commands.accept,
  Tab: () => (inPageView() && editor.stepDoubtful(1)) || afterSaving(() => view().moveAcross(1))(),
  "Shift+Tab": () => (inPageView() && editor.stepDoubtful(-1)) || afterSaving(() => view().moveAcross(-1))(),
  ArrowDown: () => editor.step(1) || afterSaving(() => view().moveDown(1))(),
  ArrowUp: () => editor.step(-1) || afterSaving(() => view().moveDown(-1))(),
  Escape: () => (editor.isDirty() ? editor.dropTyping() : $("accept").focus()),
};

function commandFor(event) {
  const [ctrl, alt] = MAC ? [event.metaKey, event.ctrlKey] : [event.ctrlKey, event.altKey];
  const key = event.key.length === 1 ? event.key.toUpperCase() : event.key;
  const name = `${ctrl ? "Ctrl+" : ""}${alt ? "Alt+" : ""}${event.shiftKey ? "Shift+" : ""}${key}`;
  const typing = event.target.tagName === "TEXTAREA";
  if (name === "Escape" && viewer.isDrawing()) return () => viewer.setDrawing(null);
  const labelling = typing && labels.isLabelling() && labels.commandFor(event);
  if (labelling) return labelling;
  if (alt && !ctrl && /^Digit[1-9]$/.test(event.code)) return () => editor.takeOffer(Number(event.code.at(-1)) - 1);
  // While there is typing to take back, Ctrl+Z is the browser's.
  if (name === "Ctrl+Z") return event.target.tagName === "INPUT" || editor.isDirty() ? null : commands.undo;
  if (name === "Escape" && !typing) return () => { event.target.blur(); editor.focus(); };
  return anywhere[name] ?? (typing ? inText[name] : null);
}

document.addEventListener("keydown", (event) => {
  const command = event.isComposing || document.querySelector("dialog[open]") ? null : commandFor(event);
  if (!command) return;
  event.preventDefault();
  // A key that is held down must not vouch for cells that nobody saw.
  if (!event.repeat || (/^(Arrow|Tab)/.test(event.key) && !isBusy())) command();
});

// A box with a list takes its value at Enter, or at once when it is picked from the list.
function onEntry(id, command) {
  $(id).addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    command($(id).value.trim());
  });
  $(id).addEventListener("input", (event) => {
    if ($(id).list && [undefined, "insertReplacementText"].includes(/** @type {InputEvent} */ (event).inputType)) command($(id).value.trim());
  });
  // The list offers only what matches the box, so the box is emptied while it is in use.
  if ($(id).list) {
    $(id).addEventListener("focus", () => Object.assign($(id), { placeholder: $(id).value || "none", value: "" }));
    $(id).addEventListener("blur", () => Object.assign($(id), { value: $(id).placeholder.replace(/^none$/, ""), placeholder: "none" }));
  }
}

const rename = (column, name) => afterSaving(async () => {
  await nameColumn(column, name);
  await view().reload();
})();

function place(belongs, column) {
  $("column").blur();
  onLine(() => page.placeChange(belongs, column))();
}

onEntry("label", labels.giveTyped);
onEntry("person", (person) => run(async () => {
  $("person").blur();
  await save(editor.personChanges(person));
  await view().reload();
}));
onEntry("column", (column) => place($("belongs").value, column));
onEntry("query", () => afterSaving(async () => { $("query").blur(); await table.load(); })());
onEntry("page-name", (name) => afterSaving(async () => {
  const { id } = await get("page-called", { name });
  if (!id) throw new Error(`No page has “${name}” in its name`);
  await page.open(id);
})());
$("query").addEventListener("input", () => $("query").value || afterSaving(table.load)());
$("belongs").addEventListener("change", () => place($("belongs").value, $("column").value));
$("order").addEventListener("change", afterSaving(() => {
  table.arrangement.by = "";
  return table.load();
}));
$("rows-of").addEventListener("change", afterSaving(() => {
  Object.assign(table.arrangement, { by: "", filters: {} });
  return table.load();
}));
$("marked").addEventListener("change", afterSaving(() => {
  localStorage.setItem("marked", $("marked").value);
  transcript.forget();
  return page.refresh();
}));
$("below").addEventListener("change", afterSaving(() => {
  session.below = Number($("below").value);
  localStorage.setItem("below", $("below").value);
  return table.reload();
}));
page.onChoice((index) => afterSaving(() => page.open(page.current().page.id, index))());
transcript.onChoice((index, cursor) => afterSaving(async () => {
  await page.open(page.current().page.id, index);
  if (cursor !== undefined) editor.putCursor(cursor);
  if (labels.isLabelling()) editor.stepWord(0);
})());
page.onOffer((id, accept) => afterSaving(async () => {
  await edit([change(page.current().page, "offer", { id, accept })]);
  await page.refresh(accept ? id : undefined);
})());
const dataOf = (event, selector) => event.target.closest(selector)?.dataset ?? {};
document.querySelector("tbody").addEventListener("click", (event) => {
  const { row, key } = dataOf(event, "td");
  if (row) afterSaving(() => { $("query").blur(); return table.select({ row: Number(row), key }); })();
});
document.querySelector("thead").addEventListener("click", (event) => {
  const { sort } = dataOf(event, "button");
  if (!sort) return;
  table.arrangement.by = { [sort]: `-${sort}`, [`-${sort}`]: "" }[table.arrangement.by] ?? sort;
  afterSaving(table.load)();
});
document.querySelector("thead").addEventListener("change", (event) => {
  const box = /** @type {HTMLInputElement} */ (event.target);
  if (table.arrangement.filters[box.dataset.filter] === box.value.trim()) return;
  table.arrangement.filters[box.dataset.filter] = box.value.trim();
  afterSaving(table.load)();
});
document.querySelector("thead").addEventListener("dblclick", (event) => {
  const column = session.state.columns.find(({ key }) => dataOf(event, "*").key === `column:${key}`);
  const name = column && prompt("The column's name", (column.name === column.key && column.title) || column.name);
  if (name) rename(column, name);
});
for (const [id, command] of Object.entries(commands)) $(id).addEventListener("click", () => command());
for (const element of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-key]"))) element.title = keyName(element.dataset.key);
for (const term of document.querySelectorAll("dt")) term.textContent = keyName(term.textContent);
addEventListener("beforeunload", (event) => editor.isDirty() && event.preventDefault());

on("state", () => {
  const { folder, progress, columns, suggested } = session.state;
  $("folder").textContent ||= folder;
  document.title = `${$("folder").textContent} · Regesta`;
  Object.assign($("share"), { max: progress.cells || 1, value: progress.checked_cells });
  $("progress").textContent =
    `Checked: ${count(progress.checked_cells)} of ${count(progress.cells)} cells, ${count(progress.checked_records)} of ${count(progress.records)} records, ` +
    `${count(progress.checked)} of ${count(progress.pages)} pages · about ${count(progress.errors)} wrong cells are left`;
  $("undo").disabled = !lastEdit().edit;
  if ($("names").contains(document.activeElement) && !isBusy()) return; // a name is being typed
  for (const id of ["labels", "column-names", "names", "suggested"]) $(id).replaceChildren();
  for (const label of ["none", ...classes()]) add($("labels"), "option").value = label;
  $("rows-of").disabled = !session.state.categories.length;
  $("naming").hidden = !columns.length;
  for (const column of columns) {
    add($("column-names"), "option").value = column.name;
    add($("names"), "span", column.key);
    const input = Object.assign(add($("names"), "input"), { value: column.name, ariaLabel: `Name of ${column.key}` });
    if (column.title) input.title = `The printed head reads: ${column.title}`;
    input.addEventListener("change", () => rename(column, input.value));
  }
  for (const { id, name } of suggested) add($("suggested"), "button", name).addEventListener("click", afterSaving(() => openPage(id)));
});

run(async () => {
  $("below").value = localStorage.getItem("below") ?? "0.8";
  session.below = Number($("below").value);
  $("marked").value = localStorage.getItem("marked") ?? $("marked").value;
  await loadState();
  $("to-scans").hidden = !session.state.has_project;
  if (session.state.has_project) project.follow();
  await goTo(location.hash);
});
