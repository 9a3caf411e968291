/* The map's numbers: fetched once for all years, and kept for the way back. */

import * as progress from "./progress.js";
import { notifyOf, reasonFor, requestJson } from "./server.js";
import { loadShapes } from "./shapes.js";
import { state, update, watch } from "./state.js";
import * as view from "./view.js";

const DEPENDS_ON = ["results", "measure", "level", "within", "statistic"];
const MOST_KEPT = 8;
/** @type {Map<string, Promise<Numbers>>} */
const kept = new Map();
/** @type {string | undefined} */
let wanted;
/** For a scenario, during which the map was marked as loading. */
let waited = false;

/**
 * @param {string} query
 * @returns {Promise<Numbers>}
 */
async function fetchNumbers(query) {
  /** @type {SentLayer} */
  const layer = await requestJson(`data/layer?${query}`);
  if (layer.baseline !== state.progress.version) progress.check();
  const rows = new Map(layer.ids.map((id, row) => [id, row]));
  const marks = { hatched: new Set(layer.hatched), edited: new Set(layer.edited) };
  return { ...layer, ...marks, rows, estimates: {} };
}

/**
 * The tooltips' numbers weigh ten times the colours, so they follow once the map is drawn.
 * @param {string} key
 * @param {string} query
 * @param {Numbers["estimates"]} into
 */
async function fetchEstimates(key, query, into) {
  if (into.texts || key !== wanted) return;
  Object.assign(into, await requestJson(`data/tooltips?${query}`));
  update({ hover: state.hover && { ...state.hover } });
}

/**
 * @param {string} key
 * @param {string} query
 */
function cached(key, query) {
  const numbers = kept.get(key) ?? fetchNumbers(query);
  numbers.catch(() => kept.delete(key));
  kept.set(key, numbers);
  if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
  return numbers;
}

/** Numbers and boundaries go to the map together, whichever of them arrives last. */
async function refresh() {
  if (!state.view) return;
  waited ||= Boolean(state.running);
  if (state.running) return update({ loading: true });
  const query = view.query(DEPENDS_ON);
  const key = `${query} ${state.progress.version}`;
  if (key === wanted && !waited) return;
  waited = false;
  const quietly = wanted?.startsWith(`${query} `); // only a country has finished
  wanted = key;
  const { level, within } = state.view;
  const loading = !quietly || state.loading;
  update({ loading, painted: state.painted && !loading, failure: null });
  try {
    const [numbers, shapes] = await Promise.all([cached(key, query), loadShapes(level)]);
    if (key !== wanted) return;
    update({ layer: { ...numbers, shapes, level, within }, loading: false });
    const follow = () => fetchEstimates(key, query, numbers.estimates).catch(notifyOf);
    requestAnimationFrame(() => setTimeout(follow));
  } catch (error) {
    if (key === wanted) update({ layer: null, failure: reasonFor(error), loading: false });
  }
}

export function retry() {
  wanted = undefined;
  refresh();
}

/**
 * The legend and the areas' classes in the year on view.
 * @param {Layer} layer
 */
export function colouringOf(layer) {
  const at = view.yearIndex(state.view);
  const isFitted = state.view.classes === "year" && !state.playing;
  const { legend, classes } = (isFitted && layer.fitted[at]) || layer.fixed[at];
  return { swatches: layer.legends[legend], classes };
}

/**
 * The colours of the layer's areas in the year on view, in the order of its ids.
 * @param {Layer} layer
 */
export function coloursOf(layer) {
  const { swatches, classes } = colouringOf(layer);
  return Array.from(classes, (digit) => (swatches[Number(digit)] ?? layer.noEstimate).colour);
}

/**
 * @param {Layer} layer
 * @param {string} id
 */
export function colourOf(layer, id) {
  const { swatches, classes } = colouringOf(layer);
  return (swatches[Number(classes[layer.rows.get(id) ?? -1])] ?? layer.noEstimate).colour;
}

/**
 * Its estimate as text, or null while that is on its way. An exact one has no bounds.
 * @param {Layer} layer
 * @param {string} id
 * @returns {{mean?: string, lower?: string, upper?: string} | null}
 */
export function estimateOf(layer, id) {
  const { texts, codes } = layer.estimates;
  if (!texts || !codes) return null;
  const row = layer.rows.get(id) ?? Number.NaN;
  const at = 3 * (row * state.study.yearCount + view.yearIndex(state.view));
  return { mean: texts[codes[at]], lower: texts[codes[at + 1]], upper: texts[codes[at + 2]] };
}

export const start = () => watch(["view", "progress", "running"], refresh);
