/* Each district's edit in the making. The server reads and checks it: dashboard/editor/routes.py. */

import { reasonFor, requestJson } from "./server.js";
import { state, update } from "./state.js";
import * as view from "./view.js";

// Each request carries the draft that the one before it returned, so they go one at a time.
let turn = Promise.resolve();

/**
 * The code of the district's edit in the URL, if it has one.
 * @param {string} area
 * @param {string[]} codes
 */
export const inForce = (area, codes = state.view.edit) =>
  codes.find((code) => view.editedArea(code) === area);

/**
 * @param {string} area
 * @param {Partial<Draft>} changes
 */
export function set(area, changes) {
  const draft = /** @type {Draft} */ ({ ...state.drafts[area], ...changes });
  update({ drafts: { ...state.drafts, [area]: draft } });
}

/**
 * @param {string} area
 * @param {DraftRequest} request
 */
async function exchange(area, { file, fresh, ...request }) {
  /** @type {Partial<Draft>} */
  const { code, mode, faults, rows } = (!fresh && state.drafts[area]) || {};
  const body = new FormData();
  body.set("draft", JSON.stringify({ code, mode, faults, ...request }));
  if (file) body.set("file", file);
  /** @type {Draft} */
  const answer = await requestJson(`data/draft?${view.queryAbout(area)}`, { method: "POST", body });
  const changed = answer.rows.filter(
    (row) =>
      rows && JSON.stringify(row) !== JSON.stringify(rows.find(({ year }) => year === row.year)),
  );
  set(area, {
    ...answer,
    mode: fresh ? answer.mode : state.drafts[area]?.mode, // it may have been switched meanwhile
    from: inForce(area, answer.edits),
    reveal: changed.find((row) => row.fault) ?? changed.find((row) => row.edited),
    error: null,
    refusal: null,
  });
  if (request.run) view.change({ edit: answer.edits });
}

/**
 * Resolves once the draft is up to date, or holds the reason why not.
 * @param {string} area
 * @param {DraftRequest} request
 */
export function send(area, request = {}) {
  turn = turn
    .then(() => exchange(area, request))
    .catch((error) => set(area, { [request.run ? "refusal" : "error"]: reasonFor(error) }));
  return turn;
}

/**
 * A draft outlives a visit to another district, but not Back or a reset of its edit.
 * @param {string} area
 */
export function load(area) {
  const draft = state.drafts[area];
  return send(area, { fresh: !draft?.rows || draft.from !== inForce(area) });
}

/** @param {string} area */
export async function reset(area) {
  await turn;
  view.change({ edit: state.view.edit.filter((code) => view.editedArea(code) !== area) });
  return send(area, { fresh: true });
}
