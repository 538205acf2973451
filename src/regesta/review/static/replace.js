// Replacing a word all over the volume, with each place's picture to tick.

import { afterSaving, onCorrection, run, view } from "./commanding.js";
import { $, add } from "./dom.js";
import * as editor from "./editor.js";
import { address, get } from "./requests.js";
import { edit } from "./session.js";

/** @type {{ match: import("./types.js").Match, tick: HTMLInputElement }[]} */
let listed = [];
/** @type {{ was: string, now: string }} */
let lastCorrection = null;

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

async function look() {
  const text = $("find").value.trim();
  /** @type {{ matches: import("./types.js").Match[], more?: boolean, broken?: number }} */
  const { matches, more, broken } = text ? await get("matches", { text }) : { matches: [] };
  $("matches").replaceChildren();
  listed = matches.filter((match) => match.text !== replacement(match.text)).map((match) => {
    const card = add($("matches"), "label");
    const tick = Object.assign(add(card, "input"), { type: "checkbox", checked: match.same && !match.checked, onchange: paintButton });
    const box = match.box.map((value) => `&box=${value}`).join("");
    Object.assign(add(card, "img"), { loading: "lazy", alt: "", src: address(`pages/${match.page}/scans/${match.scan}`) + box });
    const context = add(card, "span", `${match.before} `);
    add(context, "mark", match.text);
    context.append(` ${match.after}`);
    add(card, "small", `${match.name}${match.checked ? " · checked" : ""}`);
    return { match, tick };
  });
  $("match-count").textContent = !text ? "" : [
    `Places: ${listed.length}. Those that are read just so, and are not yet checked, are ticked.`,
    more && "There are more: search again after replacing.",
    broken && `Not shown, since they run over a line's end: ${broken}.`,
  ].filter(Boolean).join(" ");
  paintButton();
}

export const open = afterSaving(async () => {
  $("find").value = lastCorrection?.was ?? signsAround(editor.wordAtCursor())[2];
  $("replace-with").value = lastCorrection?.now ?? "";
  lastCorrection = null;
  $("others").hidden = true;
  $("replacing").showModal();
  await look();
  if (!$("replace-ticked").disabled) $("replace-ticked").focus();
});

onCorrection(async (read, typed) => {
  const [was, now] = [read, typed].map((text) => signsAround(text)[2]);
  if (was.length < 3 || was === now) return;
  const { matches } = await get("matches", { text: was, same: 1 }).catch(() => ({ matches: [] }));
  const others = matches.filter((match) => !match.checked && signsAround(match.text)[2] === was).length;
  lastCorrection = others ? { was, now } : null;
  Object.assign($("others"), { hidden: !others, textContent: `“${was}” stands in ${others} more place${others > 1 ? "s" : ""}: look` });
});

$("others").addEventListener("click", open);
$("find").addEventListener("change", () => run(look));
$("replace-with").addEventListener("input", paintButton);
$("close-replacing").addEventListener("click", () => $("replacing").close());
$("replacing").addEventListener("close", editor.focus);
$("tick-all").addEventListener("click", () => {
  const wanted = ticked().length < listed.length;
  for (const { tick } of listed) tick.checked = wanted;
  paintButton();
});
$("replace-ticked").addEventListener("click", () => run(async () => {
  // From the back, so that no change moves the words of the next.
  const places = ticked().sort((a, b) => b.start - a.start);
  $("replacing").close();
  await edit(places.map(({ page, revision, line, start, end, text }) => ({ do: "retype", page, revision, line, start, end, text: replacement(text) })));
  await view().reload();
  $("status").textContent = `Replaced: ${places.length}`;
}));
