// Which key gives which command.

import { afterSaving, inPageView, isBusy, run, saveTyping, view, whenFree } from "./commanding.js";
import { commands, toPage, toTable } from "./commands.js";
import { $ } from "./dom.js";
import * as editor from "./editor.js";
import * as labels from "./labels.js";
import * as viewer from "./viewer.js";

// On a Mac, Option types letters. So Control stands for Alt there, and Command for Ctrl.
const MAC = navigator.platform.startsWith("Mac");
const keyName = (/** @type {string} */ text) => (MAC ? text.replaceAll("Ctrl", "Command").replaceAll("Alt", "Control") : text);

/** @param {string} id */
function focusOn(id) {
  $(id).focus();
  $(id).select();
}

/** @param {number} direction */
async function moveAcross(direction) {
  if (inPageView() && editor.stepDoubtful(direction)) return;
  await saveTyping();
  await view().moveAcross(direction);
}

/** @param {number} direction */
async function moveDown(direction) {
  if (editor.step(direction)) return;
  await saveTyping();
  await view().moveDown(direction);
}

/** And go on to the next marked word. @param {number} index */
async function takeOffer(index) {
  if (!editor.takeOffer(index)) return;
  if (inPageView()) await moveAcross(1);
  else editor.stepDoubtful(1);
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
  Tab: () => run(() => moveAcross(1)),
  "Shift+Tab": () => run(() => moveAcross(-1)),
  ArrowDown: () => run(() => moveDown(1)),
  ArrowUp: () => run(() => moveDown(-1)),
  Escape: () => (editor.isDirty() ? editor.dropTyping() : $("accept").focus()),
};

/** @param {KeyboardEvent} event */
function commandFor(event) {
  const [ctrl, alt] = MAC ? [event.metaKey, event.ctrlKey] : [event.ctrlKey, event.altKey];
  const key = event.key.length === 1 ? event.key.toUpperCase() : event.key;
  const name = `${ctrl ? "Ctrl+" : ""}${alt ? "Alt+" : ""}${event.shiftKey ? "Shift+" : ""}${key}`;
  const target = /** @type {HTMLElement} */ (event.target);
  const typing = target.tagName === "TEXTAREA" || (isBusy() && target === document.body);
  if (name === "Escape" && viewer.isDrawing()) return () => viewer.setDrawing(null);
  const labelling = typing && labels.isLabelling() && labels.commandFor(event);
  if (labelling) return labelling;
  if (alt && !ctrl && /^Digit[1-9]$/.test(event.code)) return () => run(() => takeOffer(Number(event.code.at(-1)) - 1));
  // What is typed while the last line is being saved goes to the place that follows.
  const writes = (key.length === 1 && ctrl === alt) || name === "Backspace"; // AltGr is Ctrl and Alt
  if (typing && writes && isBusy()) return () => whenFree(() => editor.type(event.key));
  // While there is typing to take back, Ctrl+Z is the browser's.
  if (name === "Ctrl+Z") return target.tagName === "INPUT" || editor.isDirty() ? null : commands.undo;
  if (name === "Escape" && !typing) return () => { target.blur(); editor.focus(); };
  return anywhere[name] ?? (typing ? inText[name] : null);
}

document.addEventListener("keydown", (event) => {
  const command = event.isComposing || document.querySelector("dialog[open]") ? null : commandFor(event);
  if (!command) return;
  event.preventDefault();
  // A key that is held down must not vouch for cells that nobody saw.
  if (!event.repeat || (/^(Arrow|Tab)/.test(event.key) && !isBusy())) command();
});

for (const element of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-key]"))) {
  element.title = element.title ? `${element.title} (${keyName(element.dataset.key)})` : keyName(element.dataset.key);
}
for (const term of document.querySelectorAll("dt")) term.textContent = keyName(term.textContent);
