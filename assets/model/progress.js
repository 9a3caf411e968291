/* Follows a fit as its countries finish, and afterwards notices when the study is edited. */

import { requestJson } from "./server.js";
import { state, update, watch } from "./state.js";

const WHILE_FITTING_MS = 1500;
const WHEN_IDLE_MS = 5000;
/** @type {number | undefined} */
let timer;

function schedule() {
  clearTimeout(timer);
  timer = setTimeout(check, state.progress.finished ? WHEN_IDLE_MS : WHILE_FITTING_MS);
}

/** @param {Progress} progress */
export function accept(progress) {
  if (progress.study !== state.study.key) return location.reload(); // other areas or years
  if (JSON.stringify(progress) !== JSON.stringify(state.progress)) update({ progress });
  return schedule();
}

export async function check() {
  if (document.hidden || !state.progress) return;
  // A missed answer is no news: the next one, or the visitor's next click, will tell.
  accept(await requestJson("data/progress").catch(() => state.progress));
}

export function start() {
  document.addEventListener("visibilitychange", check);
  watch(["view"], () => state.progress.finished && schedule());
}
