// The words that are offered in place of the one at the cursor.

import { $, add } from "./dom.js";
import { get } from "./requests.js";

const READINGS_SENT = 20;
/** @type {string[]} */
let words = [];
let asked = "";

/** @param {number} index */
export const wordAt = (index) => words[index];

/** @param {string[]} offered */
function paint(offered) {
  words = offered;
  $("offers").replaceChildren();
  words.forEach((text, index) => {
    const button = add($("offers"), "button");
    add(button, "small", index + 1);
    button.append(text);
    Object.assign(button, { title: `Alt+${index + 1}`, tabIndex: -1, value: String(index) });
  });
}

/**
 * Other readings of a word, or, once it is being typed over, ways to finish it.
 * @param {import("./types.js").Token} [token] @param {string} [start] its letters before the cursor
 */
export async function show(token, start = "") {
  const request = JSON.stringify([token, start]);
  if (request === asked) return;
  asked = request;
  const { text, word } = token ?? {};
  const isAsRead = word?.text === text;
  paint([]);
  $("offers").ariaBusy = String(Boolean(token) && !(isAsRead && word.checked));
  if ($("offers").ariaBusy === "false") return;
  const others = word?.alternatives.slice(0, READINGS_SENT) ?? [];
  const about = { like: word?.text ?? text, read: others.map(([other]) => other), share: others.map(([, , share]) => share.toFixed(4)) };
  const answer = await (isAsRead ? get("offers", about) : get("completions", { ...about, start })).catch(() => ({ words: [] }));
  if (request !== asked) return;
  paint(answer.words.filter((/** @type {string} */ other) => other !== text));
  $("offers").ariaBusy = "false";
}
