// A project's first screen: its scans, the steps of the job, and the work under way.

import { $, add, count } from "./dom.js";
import { address, get, parametersOf, post, send, token } from "./requests.js";

/** @type {import("./types.js").Overview} */
let project;
let offset = 0;
let dragged = ""; // the key of the scan that is being moved
let painted = "";
let wantsDownload = false;

/** @param {Record<string, unknown>} place */
const review = (place) => location.assign(`./?${parametersOf({ token })}#${parametersOf(place)}`);

/** @param {number | null | undefined} seconds */
function timeLeft(seconds) {
  if (seconds === null || seconds === undefined) return "";
  const minutes = Math.round(seconds / 60);
  if (minutes >= 100) return `about ${Math.round(minutes / 60)} hours left`;
  return minutes > 1 ? `about ${minutes} minutes left` : "about a minute left";
}

function aboutTraining() {
  const last = project.notes.trainings.at(-1);
  if (!last) return "Regesta learns the hand from what you corrected. This takes some minutes.";
  if (last.before === null || last.after === null) return "The new model could not be compared with the one before.";
  const heldOut = last.held_out === null ? "" : ` On lines that were kept aside it had ${last.held_out.toFixed(1)}% wrong, which is nearer to what new pages will show.`;
  return `Wrong letters in ${last.lines} lines that you checked: ${last.before.toFixed(1)}% before, ${last.after.toFixed(1)}% with the new model, which has learnt from them.${heldOut}`;
}

function paintSteps() {
  const { progress, notes, work, unread, total, next: [step] } = project;
  const model = notes.model ? `your model ${notes.model}` : notes.first_model === "start" ? "the model that comes with Regesta" : "the model that read them";
  $("limit").textContent = `Images, PDF or ZIP files, up to ${project.largest_upload / 1e9} GB each.`;
  $("about-reading").textContent = total ? `${count(total - notes.left_out - unread)} of ${count(total - notes.left_out)} pages are read. In use is ${model}.` : "Regesta finds the entries and reads them.";
  $("about-correcting").textContent = progress.pages
    ? `Checked: ${count(progress.checked)} of ${count(progress.pages)} pages, ${count(progress.checked_records)} of ${count(progress.records)} records.`
    : "You mend the mistakes on a few pages.";
  $("about-training").textContent = aboutTraining();
  $("read").textContent = notes.unfinished === "read" && !work.running ? "Go on reading" : progress.pages && !unread ? "Read again" : "Read the pages";
  $("train").textContent = notes.unfinished === "train" && !work.running ? "Go on training" : notes.trainings.length ? "Train again" : "Train a model";
  $("choice").hidden = !notes.undecided;
  $("read").disabled = work.running || total <= notes.left_out;
  $("train").disabled = work.running || !progress.checked_cells;
  for (const id of ["correct", "table", "to-table", "to-page"]) $(id).disabled = !progress.pages;
  for (const id of ["xlsx", "gedcom", "escriptorium", "transkribus"]) $(id).disabled = work.running || !progress.pages;
  for (const item of $("steps").querySelectorAll("li")) item.classList.toggle("next", Boolean(item.dataset.step?.split(" ").includes(step)));
  for (const button of $("steps").querySelectorAll("button")) button.classList.toggle("main", button.id === (notes.undecided ? "keep-model" : step) && !work.running);
}

function paintBanner() {
  const { work, next, failures, progress } = project;
  const meanwhile = progress.pages ? " You can correct pages meanwhile, or close this tab." : " You can close this tab meanwhile.";
  $("advice").textContent = work.running ? `${work.step}…${meanwhile}` : next[1];
  $("work").hidden = !work.running;
  if (work.share) $("work-share").setAttribute("value", String(work.share));
  else $("work-share").removeAttribute("value");
  $("time-left").textContent = timeLeft(work.seconds_left);
  $("said").textContent = work.running ? "" : work.said ?? "";
  $("download").hidden = work.running || !work.download;
  $("download").setAttribute("href", address(`project/exports/${work.download}`));
  if (wantsDownload && !work.running) {
    wantsDownload = false;
    if (work.download) $("download").click();
  }
  $("failures").replaceChildren();
  for (const text of new Set([work.error, ...(work.problems ?? []), ...failures])) if (text) add($("failures"), "li", text);
}

function paintScans() {
  const { scans, total } = project;
  $("empty").hidden = total > 0;
  $("paging").hidden = scans.length === total;
  $("count").textContent = `${count(offset + 1)} to ${count(offset + scans.length)} of ${count(total)}`;
  $("earlier").disabled = !offset;
  $("later").disabled = offset + scans.length >= total;
  if (painted === JSON.stringify(scans)) return;
  painted = JSON.stringify(scans);
  $("thumbnails").replaceChildren();
  for (const { key, name, page, turn, checked, left_out: leftOut } of scans) {
    const figure = add($("thumbnails"), "figure", "", leftOut ? "left-out" : checked ? "read checked" : page ? "read" : "");
    const picture = Object.assign(add(figure, "img"), { loading: "lazy", alt: name, src: address("project/thumbnail", { key, turn, page }) });
    if (page) picture.addEventListener("click", () => review({ view: "page", page }));
    add(figure, "figcaption", name.length > 20 ? `…${name.slice(-18)}` : name).title = name;
    const bar = add(figure, "div", "", "bar");
    add(bar, "span", leftOut ? "left out" : checked ? "checked" : page ? "read" : "not read");
    Object.assign(add(bar, "button", "↻"), { title: "Turn", onclick: act(() => post("project/turn", { key })) });
    figure.addEventListener("dragstart", () => { dragged = key; });
    figure.addEventListener("dragend", () => { dragged = ""; });
    figure.addEventListener("drop", () => {
      const moved = { key: dragged, to: key };
      if (dragged) act(() => post("project/move", moved))();
    });
    add(bar, "button", leftOut ? "Take in" : "Leave out").addEventListener("click", act(() => post("project/leave-out", { key, left_out: !leftOut })));
  }
}

async function refresh() {
  project = await get("project", { offset });
  document.title = `${project.folder} · Regesta`;
  $("folder").textContent = project.folder;
  paintSteps();
  paintBanner();
  paintScans();
}

/** @param {Error} error */
function complain(error) {
  Object.assign($("problem"), { textContent: `${error.message}.`, hidden: false });
}

/** @param {() => unknown} action */
function act(action) {
  return async () => {
    document.body.ariaBusy = "true";
    $("problem").hidden = true;
    await Promise.resolve().then(action).catch(complain);
    await refresh().catch(complain);
    document.body.ariaBusy = "false";
  };
}

/** A file that is refused costs no other. @param {File[]} files */
async function upload(files) {
  const refused = [];
  let added = 0;
  for (const [index, file] of files.entries()) {
    $("status").textContent = `Adding ${index + 1} of ${files.length}: ${file.name}`;
    try {
      if (file.size > project.largest_upload) throw new Error(`${file.name}: too large; copy it into the project's folder instead`);
      if (!file.size || (!file.type && !file.name.includes("."))) throw new Error(`${file.name}: empty, or a folder; open a folder and choose its files`);
      added += (await send(address("project/scans", { name: file.name }), { method: "POST", body: file })).new;
    } catch (error) {
      refused.push(/** @type {Error} */ (error).message);
    }
  }
  const known = files.length - added - refused.length;
  $("status").textContent = `Files added: ${added}${known ? `; there already: ${known}` : ""}`;
  if (refused.length) throw new Error(`Not added: ${refused.join(". ")}`);
}

const correctPage = () => review({ view: "page", ...(project.suggested.length ? { page: project.suggested[0].id } : {}) });
const commands = {
  stop: () => post("project/stop", {}),
  "keep-model": () => post("project/model", { number: project.notes.model }),
  "take-model": () => post("project/model", { number: project.notes.trainings.length }),
  earlier: () => { offset -= project.scans_a_view; },
  later: () => { offset += project.scans_a_view; },
};
for (const [id, command] of Object.entries(commands)) $(id).addEventListener("click", act(command));
for (const kind of ["read", "train", "xlsx", "gedcom", "escriptorium", "transkribus"]) {
  $(kind).addEventListener("click", act(async () => {
    await post("project/start", { kind });
    wantsDownload = true;
  }));
}
for (const id of ["correct", "to-page"]) $(id).addEventListener("click", correctPage);
for (const id of ["table", "to-table"]) $(id).addEventListener("click", () => review({ view: "table" }));
$("add").addEventListener("click", () => $("files").click());
$("files").addEventListener("change", act(() => {
  const files = [...($("files").files ?? [])];
  $("files").value = "";
  return upload(files);
}));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  const files = [...(event.dataTransfer?.files ?? [])];
  if (files.length && !dragged) act(() => upload(files))();
});

await act(() => {})();
for (;;) {
  await new Promise((wake) => { setTimeout(wake, 1500); });
  if (project?.work.running) await refresh().catch(complain);
}
