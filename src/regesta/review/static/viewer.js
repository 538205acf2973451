// The scan, with zoom and pan, and the shapes that are drawn on it.

import { $, addShape, corners } from "./dom.js";
import { address } from "./requests.js";

const DRAG_PIXELS = 4;
/** @type {SVGSVGElement} */
const svg = document.querySelector("#scan svg");
const image = addShape(svg, "image", { preserveAspectRatio: "none" });
export const layers = Object.fromEntries(["page", "selection", "word", "handles", "sketch"].map((name) => [name, addShape(svg, "g", {})]));

// The middle of the view on the scan, and how many screen pixels a pixel of the scan takes.
const view = { x: 0, y: 0, scale: 1 };
let scan = null;
let drag = null;
let onDrawn = null;
let onPicked = null;
const handles = new WeakMap();

function paint() {
  const [width, height] = [svg.clientWidth / view.scale, svg.clientHeight / view.scale];
  svg.setAttribute("viewBox", `${view.x - width / 2} ${view.y - height / 2} ${width} ${height}`);
  svg.style.setProperty("--pixel", String(1 / view.scale));
}

function onScan({ clientX, clientY }) {
  const { left, top, width, height } = svg.getBoundingClientRect();
  return [view.x + (clientX - left - width / 2) / view.scale, view.y + (clientY - top - height / 2) / view.scale];
}

/** @param {number} factor @param {number[]} around */
export function zoom(factor, [x, y] = [view.x, view.y]) {
  const scale = Math.min(Math.max(view.scale * factor, 0.03), 8);
  const kept = view.scale / scale;
  Object.assign(view, { x: x + (view.x - x) * kept, y: y + (view.y - y) * kept, scale });
  paint();
}

// Show a box as large as fits, but at a scale from `least` to `most`.
/** @param {number[]} box */
export function frame([x, y, width, height], least = 0.03, most = 8) {
  const fitting = Math.min((svg.clientWidth - 30) / width, (svg.clientHeight - 20) / height);
  view.scale = Math.max(least, Math.min(fitting, most));
  const centre = (middle, span, size) => (span >= size ? size / 2 : Math.min(Math.max(middle, span / 2), size - span / 2));
  view.x = centre(x + width / 2, svg.clientWidth / view.scale, scan.size[0]);
  view.y = centre(y + height / 2, svg.clientHeight / view.scale, scan.size[1]);
  paint();
}

export const frameAll = () => scan && frame([0, 0, ...scan.size]);

// Move as little as brings a box into view.
/** @param {number[]} box */
export function reveal([x, y, width, height]) {
  const shifted = (middle, span, start, size, margin) =>
    Math.min(Math.max(middle, start + size + margin - span / 2), start - margin + span / 2);
  const [across, down] = [svg.clientWidth / view.scale, svg.clientHeight / view.scale];
  view.x = shifted(view.x, across, x, width, 10 / view.scale);
  view.y = shifted(view.y, down, y, height, Math.min(down / 6, Math.max(0, down - height) / 2));
  paint();
}

export const scanAddress = (page, index) => address(`pages/${page.id}/scans/${index}`, { content: page.content, turn: page.scans[index]?.turn });

// Returns whether it is another scan than before.
export function showScan(page, name) {
  const index = Math.max(0, page.scans.findIndex((other) => other.page === name));
  const source = scanAddress(page, index);
  scan = page.scans[index] ?? { size: [1000, 1000], image: page.name };
  if (image.getAttribute("href") === source) return false;
  note("");
  image.style.visibility = "hidden"; // or the last page would show under this one's lines
  image.setAttribute("href", source);
  image.setAttribute("width", scan.size[0]);
  image.setAttribute("height", scan.size[1]);
  return true;
}

export const note = (text) => { $("scan-note").textContent = text; };
export const polygon = (layer, points, className) => addShape(layer, "polygon", { points: points.join(" "), class: className });
export const outline = (line) => (line.polygon.length > 2 ? line.polygon : corners(line.box));
export const isDrawing = () => onDrawn !== null || onPicked !== null;

// `then` gets the two ends of the next drag. Null ends the drawing.
export function setDrawing(then) {
  [onDrawn, onPicked] = [then, null];
  svg.classList.toggle("drawing", isDrawing());
  $("draw").ariaPressed = String(isDrawing());
  layers.sketch.replaceChildren();
  note(then ? "Drag along the foot of the letters, from the line's beginning to its end. Esc cancels." : "");
}

// `then` gets the place of the next click, and the shape there.
export function pick(hint, then) {
  setDrawing(null);
  onPicked = then;
  svg.classList.add("drawing");
  note(hint);
}

// `dropped` gets the places where a drag of the handle ended and began.
export const makeDraggable = (handle, dropped) => handles.set(handle, dropped);

image.addEventListener("load", () => { image.style.visibility = ""; });
image.addEventListener("error", () => note(`The scan cannot be shown: ${scan.image}. If it has moved, run regesta transcribe on its new folder.`));
new ResizeObserver(paint).observe(svg);

svg.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-Math.max(-120, Math.min(event.deltaY * (event.deltaMode ? 30 : 1), 120)) / 500), onScan(event));
}, { passive: false });

svg.addEventListener("pointerdown", (event) => {
  if (event.button) return;
  event.preventDefault(); // the cursor stays in the text
  drag = { start: onScan(event), x: event.clientX, y: event.clientY, target: event.target, moved: false };
  svg.setPointerCapture(event.pointerId);
});

svg.addEventListener("pointermove", (event) => {
  if (!drag) return;
  drag.moved ||= Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > DRAG_PIXELS;
  const here = onScan(event);
  if (onDrawn) {
    layers.sketch.replaceChildren();
    addShape(layers.sketch, "polyline", { points: [drag.start, here].join(" "), class: "sketch" });
  } else if (handles.has(drag.target)) {
    const [x, y] = [here[0] - drag.start[0], here[1] - drag.start[1]];
    drag.target.setAttribute("transform", `translate(${drag.target.matches(".boundary") ? 0 : x} ${drag.target.matches(".edge") ? 0 : y})`);
  } else if (drag.moved) {
    view.x += drag.start[0] - here[0];
    view.y += drag.start[1] - here[1];
    paint();
  }
});

svg.addEventListener("pointerup", (event) => {
  const done = drag;
  drag = null;
  done?.target.removeAttribute("transform");
  if (done?.moved && onDrawn) onDrawn([done.start, onScan(event)]);
  else if (done?.moved && handles.has(done.target)) handles.get(done.target)(onScan(event), done.start);
  else if (done && !done.moved && onPicked) {
    const then = onPicked;
    setDrawing(null);
    then(done.start, done.target);
  } else if (done && !done.moved && !isDrawing()) done.target.dispatchEvent(new Event("choose"));
});
svg.addEventListener("pointercancel", () => { drag = null; });
