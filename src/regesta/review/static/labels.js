// Classes: their legend, and the mode in which one key labels a word.

import { afterSaving, inPageView, run, save, view } from "./commanding.js";
import { $, add } from "./dom.js";
import * as editor from "./editor.js";
import * as page from "./page.js";
import { classes, colour, on, renameClass, session } from "./session.js";

export const isLabelling = () => document.body.classList.contains("labelling");

/** @param {boolean} wanted */
export function setLabelling(wanted) {
  document.body.classList.toggle("labelling", wanted);
  $("labelling").ariaPressed = String(wanted);
  editor.focus();
  if (wanted) editor.stepWord(0);
}

/** @param {number} direction */
async function step(direction) {
  if (editor.stepWord(direction)) return;
  const before = page.current().index;
  await view().moveDown(direction);
  if (page.current().index !== before) editor.selectWord(direction > 0 ? 0 : -1);
}

/** Label the words at the cursor, and go on to the next. @param {string} label */
export const give = (label) => run(async () => {
  if (!editor.currentPiece()) return;
  const cursor = editor.cursor();
  await save(editor.labelChanges(label));
  await view().reload();
  if (!inPageView()) return;
  editor.select({ start: cursor, end: cursor });
  if (isLabelling()) await step(1);
});

/** A slip of the finger must not become a column. @param {string} label */
export function giveTyped(label) {
  const known = ["", "none", ...classes()].find((other) => other.toLowerCase() === label.toLowerCase());
  $("label").blur();
  if (known !== undefined) give(known);
  else if (confirm(`There is no class “${label}” yet. Make it, with a column of its own?\n\nThere are: ${classes().join(", ")}`)) give(label);
  else editor.focus();
}

/** What a key does in the mode. @param {KeyboardEvent} event */
export function commandFor(event) {
  if (event.ctrlKey || event.altKey || event.metaKey) return null;
  const digit = /^(?:Digit|Numpad)(\d)$/.exec(event.code)?.[1];
  const label = digit && ["none", ...classes()][Number(digit)];
  const direction = { " ": 1, ArrowRight: 1, ArrowLeft: -1 }[event.key];
  if (label) return () => give(label);
  if (direction) return () => run(() => step(direction));
  if (event.key === "Escape") return () => setLabelling(false);
  return event.key.length === 1 || ["Backspace", "Delete"].includes(event.key) ? () => {} : null;
}

/** @param {string} label */
function rename(label) {
  const name = prompt(`A new name for “${label}”, in all that you labelled. Another class's name merges the two.`, label)?.trim();
  if (name && name !== label) afterSaving(async () => { await renameClass(label, name); await view().reload(); })();
}

on("state", () => {
  $("classes").replaceChildren();
  [...classes(), "none"].forEach((label, index) => {
    const button = add($("classes"), "button");
    if (index < 9 || label === "none") add(button, "small", label === "none" ? 0 : index + 1);
    button.append(label);
    if (label !== "none") button.style.borderBottom = `3px solid ${colour(label)}`;
    button.addEventListener("click", () => give(label));
  });
  $("renaming").hidden = !session.state.labels.length;
  $("renamed").replaceChildren();
  for (const label of session.state.labels) add($("renamed"), "button", label).addEventListener("click", () => rename(label));
});
