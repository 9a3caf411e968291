/* The results of edits, fetched once each: those of a draft already before it is run. */

import { request } from "../model/server.js";
import { state } from "../model/state.js";
import * as view from "../model/view.js";

/**
 * As dashboard/editor/result.py sends it.
 * @typedef {object} Result
 * @property {string[]} areas The edited area and those above it, or none.
 * @property {string[]} warnings
 * @property {import("./tree.js").Tree} outcome
 * @property {import("./tree.js").Tree} [downloads]
 */

const MOST_KEPT = 8;
/** @type {Map<string, Promise<Result | undefined>>} */
const kept = new Map();

/**
 * @param {string} area
 * @param {string[]} edit
 */
export const queryOf = (area, edit) =>
  view.query(["results", "area"], { ...state.view, area, edit });

/**
 * @param {string} query
 * @param {boolean} ahead The server then answers only if it has nothing else to do.
 */
function fetchOnce(query, ahead) {
  const key = `${query} ${state.progress.version}`;
  const found = kept.get(key);
  if (found) return found;
  const result = request(`data/edit-result?${query}${ahead ? "&ahead" : ""}`)
    .then((response) => (response.status === 204 ? undefined : response.json()))
    .then(
      (answer) => {
        if (!answer) kept.delete(key);
        return answer;
      },
      (error) => {
        kept.delete(key);
        if (!ahead) throw error;
      },
    );
  kept.set(key, result);
  if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
  return result;
}

/** @param {string} query */
export const fetchAhead = (query) => fetchOnce(query, true);

/**
 * @param {string} query
 * @returns {Promise<Result>}
 */
export const resultOf = async (query) => (await fetchOnce(query, false)) ?? resultOf(query);
