// The text of the selected cell or line: a box for each piece, with other readings offered.
//
// A piece is { page, index, start, end }: some words of a line. That of an empty cell is
// { page, fill } instead. A field's pieces have its `label`.

import { $, add, corners } from "./dom.js";
import * as offers from "./offers.js";
import { change, colour, isDoubtfulWord } from "./session.js";
import * as viewer from "./viewer.js";

/** @typedef {{ piece: import("./types.js").Piece, marks: HTMLElement, input: HTMLTextAreaElement, seen?: boolean }} TextBox */

/** @type {TextBox[]} */
let boxes = [];
/** @type {TextBox} */
let current = null;
/** @type {(piece: import("./types.js").Piece) => void} */
let onMove = () => {};

export const lineOf = (piece) => piece.page.lines[piece.index];
const wordsOf = (piece) => (piece.fill ? [] : lineOf(piece).words.slice(piece.start, piece.end));
const textOf = (piece) => wordsOf(piece).map((word) => word.text).join(" ");
const typed = ({ input }) => input.value.trim().split(/\s+/).join(" ");
const isChanged = (box) => typed(box) !== textOf(box.piece);

export const wholeLine = (page, index) => ({ page, index, start: 0, end: page.lines[index].words.length });
export const isDirty = () => boxes.some(isChanged);
export const typedText = () => boxes.filter(isChanged).map(typed).join(" / ");
export const currentPiece = () => current?.piece;
export const focus = () => current?.input.focus();
export const cursor = () => current?.input.selectionEnd;
export const wordAtCursor = () => (current && atCursor(current)[0]?.text) ?? "";

// The words in a box, each with the word that was read there, if the two can still be matched.
function tokens(box) {
  const words = wordsOf(box.piece);
  const found = [...box.input.value.matchAll(/\S+/g)].map((match) => ({ text: match[0], start: match.index, end: match.index + match[0].length, word: null }));
  found.forEach((token, index) => {
    const fromEnd = words[index + words.length - found.length];
    token.word = found.length === words.length ? words[index] : [words[index], fromEnd].find((word) => word?.text === token.text);
  });
  return found;
}

function atCursor(box) {
  const { selectionStart, selectionEnd } = box.input;
  const all = tokens(box).map((token, index) => ({ ...token, index }));
  const inside = all.filter((token) => token.start < selectionEnd && selectionStart < token.end);
  return inside.length ? inside : all.filter((token) => token.start <= selectionEnd && selectionStart <= token.end);
}

/** @param {Element} parent @param {string} text @param {import("./types.js").Word} [word] what was read there */
export function addWord(parent, text, word) {
  const span = add(parent, "span", text);
  span.classList.toggle("doubtful", word?.text === text && isDoubtfulWord(word));
  if (word && word.label !== "-") {
    span.classList.add("labelled");
    span.style.borderColor = colour(word.label);
    span.title = word.label;
  }
  return span;
}

/** @param {TextBox} box */
function paintMarks(box) {
  box.marks.replaceChildren();
  let done = 0;
  for (const { text, start, end, word } of tokens(box)) {
    box.marks.append(box.input.value.slice(done, start));
    addWord(box.marks, text, word);
    done = end;
  }
  box.marks.append(`${box.input.value.slice(done)}\u200b`);
}

function showPerson(word) {
  const { page, index } = current.piece;
  $("person").disabled = !word || word.label === "-";
  if (document.activeElement === $("person")) return;
  $("person").value = word ? page.persons[index][page.lines[index].words.indexOf(word)] ?? "" : "";
  const others = word ? page.persons.filter((_, other) => page.lines[other].record === page.lines[index].record).flat() : [];
  $("persons").replaceChildren();
  for (const person of new Set(others.filter(Boolean).sort())) add($("persons"), "option").value = person;
}

function followCursor() {
  if (!current) return;
  const [token] = atCursor(current);
  viewer.layers.word.replaceChildren();
  if (token?.word) viewer.polygon(viewer.layers.word, corners(token.word.box), "word");
  document.querySelector(".card.current .word")?.setAttribute("points", token?.word ? corners(token.word.box).join(" ") : "");
  if (document.activeElement !== $("label")) $("label").value = token?.word && token.word.label !== "-" ? token.word.label : "";
  $("label").disabled = !token;
  showPerson(token?.word);
  offers.show(token, token?.text.slice(0, current.input.selectionEnd - token.start));
}

/** @param {{ start: number, end: number }} [token] */
export function select(token) {
  if (token) {
    current.input.setSelectionRange(token.start, token.end);
    followCursor();
  }
  return Boolean(token);
}

/** Select the word that stands nearest to this place on the scan. @param {number} x */
export function selectWordAt(x) {
  const away = ({ word: { box: [left, , width] } }) => Math.max(left - x, x - left - width);
  if (current) select(tokens(current).filter(({ word }) => word).sort((a, b) => away(a) - away(b))[0]);
}

/** @param {number} index a negative one counts from the end */
export const selectWord = (index) => Boolean(current) && select(tokens(current).at(index));

/** Select the word beside the cursor's, or that one. Returns whether there is one. @param {number} direction */
export function stepWord(direction) {
  const here = current && atCursor(current).at(direction > 0 ? -1 : 0);
  return Boolean(here) && select(tokens(current)[here.index + direction]);
}

/** Select the next marked word, so that typing replaces it. Returns whether there is one. @param {number} direction */
export function stepDoubtful(direction, fromEdge = false) {
  if (!current) return false;
  const { selectionStart, selectionEnd } = current.input;
  const marked = tokens(current).filter(({ word, text }) => word?.text === text && isDoubtfulWord(word));
  return select(direction > 0 ? marked.find(({ start }) => fromEdge || start >= selectionEnd) : marked.findLast(({ end }) => fromEdge || end < selectionStart));
}

/** The words that were typed in place of others, the longest first. */
export function replacedWords() {
  const changed = boxes.flatMap((box) => tokens(box).filter(({ word, text }) => word && word.text !== text).map(({ word, text }) => (
    { was: word.text, now: text, place: { page: box.piece.page.id, name: lineOf(box.piece).page, box: word.box } })));
  return changed.sort((a, b) => b.was.length - a.was.length);
}

/** @param {string} text @param {number} start @param {number} end */
function write(text, start, end) {
  current.input.focus();
  current.input.setRangeText(text, start, end, "end");
  current.input.dispatchEvent(new Event("input"));
}

/** Do what a key would have done. @param {string} key a letter, or Backspace */
export function type(key) {
  if (!current) return;
  const { selectionStart: start, selectionEnd: end } = current.input;
  if (key === "Backspace") write("", start < end ? start : Math.max(start - 1, 0), end);
  else write(key, start, end);
}

/** Returns whether there is such an offer. @param {number} index */
export function takeOffer(index) {
  const [[token], word] = [current ? atCursor(current) : [], offers.wordAt(index)];
  if (token && word) write(word, token.start, token.end);
  return Boolean(token && word);
}

function enter(box) {
  const moved = current !== box;
  current = box;
  box.seen = true;
  if (moved) onMove(box.piece);
  followCursor();
}

// Show pieces, with the cursor after the least certain word. `moved` hears of the piece in hand.
/** @param {import("./types.js").Piece[]} pieces @param {typeof onMove} moved */
export function show(pieces, moved = () => {}) {
  $("pieces").replaceChildren();
  offers.show();
  viewer.layers.word.replaceChildren();
  [current, onMove] = [null, moved];
  boxes = pieces.map((piece) => {
    const checked = !piece.fill && (lineOf(piece).checked || (piece.end > piece.start && wordsOf(piece).every((word) => word.checked)));
    const holder = add($("pieces"), "div", "", checked ? "piece checked" : "piece");
    const box = { piece, marks: add(holder, "div"), input: add(holder, "textarea") };
    Object.assign(box.input, { value: textOf(piece), spellcheck: false, ariaLabel: "Text", placeholder: piece.fill ? "empty" : "" });
    box.input.addEventListener("input", () => { paintMarks(box); $("status").textContent = ""; followCursor(); });
    for (const event of ["focus", "keyup", "click"]) box.input.addEventListener(event, () => enter(box));
    paintMarks(box);
    return box;
  });
  $("accept").disabled = $("label").disabled = $("person").disabled = !boxes.length;
  const doubts = boxes.flatMap((box) => tokens(box).filter(({ word }) => isDoubtfulWord(word)).map((token) => ({ box, token })));
  const [worst] = doubts.sort((a, b) => a.token.word.confidence - b.token.word.confidence);
  const box = worst?.box ?? boxes[0];
  if (!box) return;
  const place = worst?.token.end ?? box.input.value.length;
  box.input.setSelectionRange(place, place);
  if (!document.activeElement.matches("#query, thead input")) box.input.focus({ preventScroll: !pieces[1] });
  enter(box);
}

// Go to the piece above or below. Returns whether there is one.
export function step(direction) {
  const box = boxes[boxes.indexOf(current) + direction];
  box?.input.focus();
  return Boolean(box);
}

// Bring the next piece that is out of sight into it. Returns whether there was one.
export function showMore() {
  const { top, bottom } = $("pieces").getBoundingClientRect();
  for (const box of boxes) {
    const place = box.input.getBoundingClientRect();
    box.seen ||= place.top >= top - 8 && place.bottom <= bottom + 8;
  }
  const hidden = boxes.find((box) => !box.seen);
  if (!hidden) return false;
  hidden.seen = true;
  hidden.input.scrollIntoView({ block: "start" });
  hidden.input.focus();
  return true;
}

export function dropTyping() {
  for (const box of boxes) {
    box.input.value = textOf(box.piece);
    paintMarks(box);
  }
}

export function freeze(frozen) {
  for (const { input } of boxes) input.readOnly = frozen;
}

// The changes that save what was typed; with `all`, they vouch for the other pieces too.
export function changes(all) {
  const settled = ({ piece }) => !piece.fill && lineOf(piece).checked;
  const wanted = boxes.filter((box) => isChanged(box) || (all && !settled(box) && !box.piece.fill?.label));
  // From the back, so that no change moves the words of the next.
  return wanted.reverse().map((box) => {
    const { page, index, start, end, label, fill } = box.piece;
    const text = typed(box);
    return fill ? change(page, "fill", { ...fill, text }) : change(page, "retype", { line: index, start, end, label, text });
  });
}

// The changes that do something to the words at the cursor, after saving what was typed.
function changesAtCursor(what, details) {
  const chosen = atCursor(current);
  const { page, index, start } = current.piece;
  if (!chosen.length) return changes(false);
  const earlier = boxes.slice(0, boxes.indexOf(current)).filter(({ piece }) => piece.page === page && piece.index === index);
  const first = start + earlier.reduce((shift, box) => shift + tokens(box).length - wordsOf(box.piece).length, 0);
  return [...changes(false), change(page, what, { line: index, start: first + chosen[0].index, end: first + chosen.at(-1).index + 1, ...details })];
}

export function labelChanges(label) {
  const { page, fill } = current.piece;
  return fill ? [change(page, "fill", { ...fill, label, text: typed(current) })] : changesAtCursor("label", { label });
}

// `person` begins with a number. An empty one is nobody.
export const personChanges = (person) => changesAtCursor("person", { person: person.trim() ? Number(person.match(/^\s*\d+/)?.[0] ?? -1) : 0 });
