/* Asks the server to draw a region of the side panel, when it is in sight and out of date. */

import { notifyOf, Refusal } from "./server.js";
import { state, watch } from "./state.js";
import { query } from "./view.js";
import { carried } from "./words.js";

/** @type {Map<string, string>} */
const asked = new Map();
/** @type {Promise<unknown> | undefined} */
let gridLibrary;

/** The grid's megabyte of script waits until a tab needs it. */
function loadGrid() {
  gridLibrary ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: carried("grid") });
    script.onload = resolve;
    script.onerror = () => {
      gridLibrary = undefined;
      reject(new Refusal(carried("unreachable")));
    };
    document.body.append(script);
  });
  return gridLibrary;
}

function refresh() {
  if (!state.view || state.running) return;
  // The map goes first, as both would wait for the same processor; but not in the editor.
  if (!state.painted && !(state.view.tab === "edit" && state.layer)) return;
  for (const region of state.study.regions.filter(({ tab }) => tab === state.view.tab)) {
    if (region.grid && !globalThis.dash_ag_grid) {
      loadGrid().then(refresh, notifyOf);
      continue;
    }
    const key = region.parameters.length
      ? `${query(region.parameters)} ${state.progress.version}`
      : "once";
    if (asked.get(region.id) === key) continue;
    asked.set(region.id, key);
    dash_clientside.set_props(`${region.id}-request`, { data: { query: query(), at: Date.now() } });
  }
}

/** @param {string} id */
export function retry(id) {
  asked.delete(id);
  refresh();
}

export const start = () => watch(["settled", "painted", "progress", "running"], refresh);
