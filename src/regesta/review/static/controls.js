// The boxes, lists and clicks by which a person gives commands.

import { afterSaving, run, save, saveTyping, view } from "./commanding.js";
import { commands, onLine } from "./commands.js";
import { $ } from "./dom.js";
import * as editor from "./editor.js";
import * as labels from "./labels.js";
import * as page from "./page.js";
import { get } from "./requests.js";
import { change, edit, nameColumn, session } from "./session.js";
import * as table from "./table.js";
import * as transcript from "./transcript.js";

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
    const empty = $(id).placeholder;
    $(id).addEventListener("focus", () => Object.assign($(id), { placeholder: $(id).value || empty, value: "" }));
    $(id).addEventListener("blur", () => Object.assign($(id), { value: $(id).placeholder === empty ? "" : $(id).placeholder, placeholder: empty }));
  }
}

export const rename = (column, name) => afterSaving(async () => {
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
  localStorage.setItem("below", $("below").value);
  return table.reload();
}));
page.onChoice((index) => afterSaving(() => page.open(page.current().page.id, index))());
transcript.onChoice((index, place) => run(async () => {
  if (index !== page.current().index) {
    await saveTyping();
    await page.open(page.current().page.id, index, { scroll: false });
  }
  editor.focus();
  if (place?.x !== undefined) editor.selectWordAt(place.x);
  else if (place) editor.select(place);
  if (labels.isLabelling() && place?.start === place?.end) editor.stepWord(0);
}));
addEventListener("click", (event) => { if (!event.composedPath().includes($("more"))) $("more").open = false; });
$("offers").addEventListener("click", (event) => {
  const button = /** @type {Element} */ (event.target).closest("button");
  if (button) editor.takeOffer(Number(button.value));
});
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
addEventListener("beforeunload", (event) => editor.isDirty() && event.preventDefault());
