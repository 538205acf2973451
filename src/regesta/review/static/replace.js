// Replacing a word all over the volume, with each place's picture to tick.

import { afterSaving, onCorrection, run, view } from "./commanding.js";
import { $, add } from "./dom.js";
import * as editor from "./editor.js";
import { address, get } from "./requests.js";
import { edit } from "./session.js";

const PLACES_LISTED = 100;
const PLACES_COMPARED = 24; // each may need another scan to be opened
/** @type {{ match: import("./types.js").Match, tick: HTMLInputElement }[]} */
let listed = [];
/** @type {import("./types.js").Correction} */
let lastCorrection = null;
/** @type {import("./types.js").Place} the corrected word, with whose picture the others are compared */
let like = null;
let wanted = 0; // how many places are listed

const ticked = () => listed.filter(({ tick }) => tick.checked).map(({ match }) => match);
const signsAround = (/** @type {string} */ text) => /^([^\p{L}\p{N}]*)(.*?)([^\p{L}\p{N}\p{M}]*)$/u.exec(text);

/** The comma or bracket at a word stays, unless the search names it too. @param {string} text */
function replacement(text) {
  const [, before, , after] = signsAround(text);
  const [asked, wanted] = [$("find"), $("replace-with")].map((box) => signsAround(box.value.trim()));
  return (asked[1] || wanted[1] ? wanted[1] : before) + wanted[2] + (asked[3] || wanted[3] ? wanted[3] : after);
}

function paintButton() {
  $("replace-ticked").textContent = `Replace ${ticked().length} ticked`;
  $("replace-ticked").disabled = !ticked().length || !$("replace-with").value.trim();
}

/** @param {number} count */
async function look(count) {
  wanted = count;
  $("match-count").textContent = "Looking…";
  $("compared").hidden = !like;
  if (like) $("compared").src = address("picture", like);
  const text = $("find").value.trim();
  /** @type {{ matches: import("./types.js").Match[], more?: boolean, broken?: number }} */
  const { matches, more, broken } = text ? await get("matches", { text, count, ...like }) : { matches: [] };
  const before = new Map(listed.map(({ match, tick }) => [String([match.seen, match.start]), tick.checked]));
  $("matches").replaceChildren();
  $("more-matches").hidden = !more;
  listed = matches.filter((match) => match.text !== replacement(match.text)).map((match) => {
    const card = add($("matches"), "label");
    const checked = before.get(String([match.seen, match.start])) ?? (match.same && match.alike && !match.checked);
    const tick = Object.assign(add(card, "input"), { type: "checkbox", checked, onchange: paintButton });
    Object.assign(add(card, "img"), { loading: "lazy", alt: "", src: address("picture", { page: match.page, name: match.name, box: match.box }) });
    const context = add(card, "span", `${match.before} `);
    add(context, "mark", match.text);
    context.append(` ${match.after}`);
    add(card, "small", [match.checked && "checked", !match.alike && "looks different", match.name].filter(Boolean).join(" · "));
    return { match, tick };
  });
  $("match-count").textContent = !text ? "" : [
    `Places: ${listed.length}. Ticked are the unchecked ones that are read just so${like ? ", and look like the word that you corrected" : ""}.`,
    broken && `Not shown, since they run over a line's end: ${broken}.`,
  ].filter(Boolean).join(" ");
  paintButton();
}

export const open = afterSaving(async () => {
  $("find").value = lastCorrection?.was ?? signsAround(editor.wordAtCursor())[2];
  $("replace-with").value = lastCorrection?.now ?? "";
  [like, lastCorrection, listed] = [lastCorrection?.place, null, []];
  $("matches").replaceChildren();
  $("others").hidden = true;
  $("replacing").showModal();
  await look(like ? PLACES_COMPARED : PLACES_LISTED);
  if (!$("replace-ticked").disabled) $("replace-ticked").focus();
});

onCorrection(async (correction) => {
  const [was, now] = [correction.was, correction.now].map((text) => signsAround(text)[2]);
  if (was.length < 3 || was === now) return;
  const { matches, more } = await get("matches", { text: was, count: PLACES_COMPARED }).catch(() => ({ matches: [] }));
  const others = matches.filter((match) => !match.checked && signsAround(match.text)[2] === was).length;
  lastCorrection = others ? { ...correction, was, now } : null;
  Object.assign($("others"), { hidden: !others, textContent: `Also fix “${was}”? (${others}${more && others === matches.length ? "+" : ""})` });
});

$("others").addEventListener("click", open);
$("find").addEventListener("change", () => run(() => {
  [like, listed] = [null, []];
  return look(PLACES_LISTED);
}));
$("more-matches").addEventListener("click", () => run(() => look(2 * wanted)));
$("replace-with").addEventListener("input", paintButton);
$("close-replacing").addEventListener("click", () => $("replacing").close());
$("replacing").addEventListener("close", editor.focus);
$("tick-all").addEventListener("click", () => {
  const all = ticked().length < listed.length;
  for (const { tick } of listed) tick.checked = all;
  paintButton();
});
$("replace-ticked").addEventListener("click", () => run(async () => {
  // From the back, so that no change moves the words of the next.
  const places = ticked().sort((a, b) => b.start - a.start);
  $("replacing").close();
  await edit(places.map(({ page, revision, seen, start, end, text }) => ({ do: "retype", page, revision, seen, start, end, text: replacement(text) })));
  await view().reload();
  $("status").textContent = `Replaced: ${places.length}`;
}));
