/* Waits for the view's scenarios, so that the map and the panels ask only once they are there.
 *
 * The server works for as long as someone asks. To cancel is to stop asking.
 */

import { notifyOf, requestJson } from "../model/server.js";
import { state, update, watch } from "../model/state.js";
import * as view from "../model/view.js";

const PAUSE_MS = 100;
const NOTHING = { scenario: [], versus: [], allocate: "" };
/** @type {string | undefined} */
let wanted;
/** @type {Partial<View>} The view's part in this, when it last had nothing to wait for. */
let before = NOTHING;

function finish() {
  const { scenario, versus, allocate, sex, age } = state.view;
  before = { scenario, versus, allocate, sex, age };
  if (state.running) update({ running: null });
}

async function refresh() {
  if (!state.view) return;
  const query = view.query(["results", "versus"]);
  const key = `${query} ${state.progress.version}`;
  if (key === wanted) return;
  wanted = key;
  const { scenario, versus, allocate } = state.view;
  if (!scenario.length && !versus.length && !allocate) return finish();
  update({ running: { done: 0, total: 0, text: "" } });
  try {
    while (key === wanted) {
      const answer = await requestJson(`data/scenario-progress?${query}`);
      if (answer.finished || key !== wanted) break;
      update({ running: answer });
      await new Promise((next) => setTimeout(next, PAUSE_MS));
    }
  } catch (error) {
    if (key === wanted) notifyOf(error);
  }
  if (key === wanted) finish();
}

export function cancel() {
  const next = view.changed(state.view, before);
  // The same view is worked out again when more of the study has been fitted.
  view.change(view.query(undefined, next) === view.query() ? NOTHING : before);
}

export const start = () => watch(["view", "progress"], refresh);
