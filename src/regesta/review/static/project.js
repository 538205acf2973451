// In a project, the review screens show its work under way and its next step.

import { $, percent } from "./dom.js";
import { get } from "./requests.js";
import { forgetPages, loadState, session } from "./session.js";

const SECONDS_A_LOOK = 4;
const NEXT = { train: "time to train", read: "time to read", xlsx: "time to export" };

/** The next step in a sentence, or "" outside a project. */
export const advice = () => (session.state.has_project ? get("project").then(({ next }) => next[1]) : "");

export async function follow() {
  let wasRunning = false;
  for (;;) {
    /** @type {import("./types.js").Overview} */
    const project = await get("project").catch(() => null);
    if (!project) return;
    const { work, next: [step], folder } = project;
    const note = work.running ? `working, ${percent(work.share ?? 0)}` : NEXT[step];
    Object.assign($("to-scans"), { textContent: note ? `Scans · ${note}` : "Scans", title: work.running ? work.step : project.next[1] });
    $("folder").textContent = folder;
    if (work.running || wasRunning) { // pages arrive
      forgetPages();
      await loadState().catch(() => {});
      $("next-page").disabled = false;
    }
    wasRunning = work.running;
    await new Promise((wake) => { setTimeout(wake, 1000 * SECONDS_A_LOOK); });
  }
}
