// Running commands one after another, so that each sees the revision which the last one left.

import { $ } from "./dom.js";
import * as editor from "./editor.js";
import * as page from "./page.js";
import { edit, forgetPages, loadState } from "./session.js";
import * as table from "./table.js";

let queue = Promise.resolve();
let waiting = 0;
/** @type {(correction: import("./types.js").Correction) => void} */
let corrected = () => {};

export const inPageView = () => document.body.dataset.view === "page";
export const view = () => (inPageView() ? page : table);
export const isBusy = () => waiting > 0;
/** @param {typeof corrected} listener hears of a word that was put in place of another */
export const onCorrection = (listener) => { corrected = listener; };

/** @param {Error & { isConflict?: boolean }} error */
async function complain(error) {
  let message = `${error.message}.`;
  if (error.isConflict) {
    const typed = editor.typedText();
    message += ` It is now shown as it stands.${typed ? ` You had typed: ${typed}` : ""}`;
    forgetPages();
    await loadState().then(() => view().reload()).catch(() => {});
  }
  Object.assign($("problem"), { textContent: message, hidden: false });
}

/** @param {() => unknown} command */
export function run(command) {
  document.body.ariaBusy = String(++waiting > 0);
  editor.freeze(true);
  queue = queue
    .then(() => { $("problem").hidden = true; })
    .then(async () => { await command(); })
    .catch(complain)
    .finally(() => {
      document.body.ariaBusy = String(--waiting > 0);
      editor.freeze(waiting > 0);
    });
}

/** After the commands that are waiting, unless one of them fails. @param {() => void} action */
export function whenFree(action) {
  queue = queue.then(() => { if ($("problem").hidden) action(); });
}

/** @param {object[]} changes */
export async function save(changes) {
  if (!changes.length) return null;
  const [replaced] = editor.replacedWords();
  const outcome = await edit(changes);
  if (replaced) corrected(replaced);
  return outcome;
}

export async function saveTyping() {
  if (await save(editor.changes(false))) await view().refresh();
}

/** Nothing that was typed is lost by moving on. @param {() => unknown} command */
export const afterSaving = (command) => () => run(async () => {
  await saveTyping();
  await command();
});
