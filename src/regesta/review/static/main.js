// Starting the review screens, and showing the state of the whole volume.

import { afterSaving, isBusy, run } from "./commanding.js";
import { goTo, openPage } from "./commands.js";
import { rename } from "./controls.js";
import { $, add, count } from "./dom.js";
import "./keys.js";
import * as project from "./project.js";
import { classes, lastEdit, loadState, on, session } from "./session.js";

on("state", () => {
  const { folder, progress, columns, suggested } = session.state;
  $("folder").textContent ||= folder;
  document.title = `${$("folder").textContent} · Regesta`;
  Object.assign($("share"), { max: progress.cells || 1, value: progress.checked_cells });
  const share = (/** @type {number} */ done, /** @type {number} */ all) => `${count(done)} of ${count(all)}`;
  $("progress").textContent = `Checked: ${share(progress.checked_cells, progress.cells)} cells, ${share(progress.checked, progress.pages)} pages · about ${count(progress.errors)} wrong cells left`;
  $("progress").title = `${$("progress").textContent}. Records: ${share(progress.checked_records, progress.records)}.`;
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
  for (const id of ["below", "marked"]) $(id).value = localStorage.getItem(id) ?? $(id).value;
  await loadState();
  $("to-scans").hidden = !session.state.has_project;
  if (session.state.has_project) project.follow();
  await goTo(location.hash);
});
