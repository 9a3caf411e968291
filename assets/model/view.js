/* The view lives in the URL. Every change to it passes through `change`.
 *
 * Its parameters are declared in dashboard/views/view.py, and arrive with the study.
 */

import * as areas from "./areas.js";
import { BASE, requestJson } from "./server.js";
import { state, update } from "./state.js";

const YEAR_SETTLES_MS = 150;
/** @type {number | undefined} */
let yearTimer;

/** @param {string | number} value */
const encode = (value) => encodeURIComponent(value).replace(/%2C/g, ",").replace(/%3A/g, ":");

/**
 * The query for a view, without what goes without saying.
 * @param {string[]} [wanted] Names of parameters, or their roles. By default, all.
 * @param {View} view
 */
export function query(wanted, view = state.view) {
  const chosen = state.study.parameters.filter(
    ({ name, role }) =>
      !wanted || role === "page" || wanted.some((each) => each === name || each === role),
  );
  /** @param {Parameter} parameter */
  const unstated = ({ follows, default: fallback }) =>
    follows && chosen.some(({ name }) => name === follows) ? view[follows] : fallback;
  return chosen
    .filter((parameter) => parameter.alwaysStated || view[parameter.name] !== unstated(parameter))
    .flatMap(({ name }) => [view[name]].flat().map((value) => `${name}=${encode(value)}`))
    .join("&");
}

/**
 * For a request about one area's results, whatever is on the map.
 * @param {string} area
 */
export const queryAbout = (area) => query(["results", "within", "area"], { ...state.view, area });

export const link = () => `${location.origin}${BASE}?${query()}`;

/** @param {View} view */
export const yearIndex = (view) => view.year - state.study.firstYear;

/**
 * The district of an `edit` parameter, whose id may itself hold a tilde.
 * @param {string} code
 */
export const editedArea = (code) => code.split("~").slice(0, -2).join("~");

/**
 * @param {View} view
 * @param {Partial<View>} changes
 */
export const changed = (view, changes) => /** @type {View} */ ({ ...view, ...changes });

/**
 * An indicator of a scenario's effect, or of an allocation, needs one.
 * @param {string} indicator
 * @param {View} view
 */
export function isOffered(indicator, view) {
  const needed = state.study.effects?.[indicator];
  return !needed || String(view[needed]) !== "";
}

/**
 * Mend the parts of a view that a change to another part has left without meaning.
 * @param {View} view
 */
function consistent(view) {
  const { levels } = areas.get(view.within);
  return changed(view, {
    indicator: isOffered(view.indicator, view) ? view.indicator : "incidence",
    level: levels.has(view.level) ? view.level : Math.max(...levels),
    compare: [...new Set(view.compare)].filter((id) => id !== view.area),
    statistic: state.study.probabilities.includes(view.indicator) ? "mean" : view.statistic,
  });
}

/**
 * Change some parameters, spelt as in the URL, and add a step to the browser's history.
 * @param {Partial<View>} changes
 */
export function change(changes) {
  settleYear();
  const before = query();
  const view = consistent(changed(state.view, changes));
  const { effects, firstYear, lastYear, yearCount } = state.study;
  // Nothing has an effect before the projections.
  if (changes.indicator && effects?.[view.indicator] && view.year <= lastYear) {
    view.year = firstYear + yearCount - 1;
  }
  const after = query(undefined, view);
  if (query([], view) !== query([])) return location.assign(`?${after}`); // another page altogether
  if (after !== before) history.pushState(null, "", `?${after}`);
  update({ view, settled: view });
}

/**
 * The map follows at once; the URL and the panels wait until the slider rests.
 * @param {number} year
 */
export function setYear(year) {
  update({ view: { ...state.view, year } });
  clearTimeout(yearTimer);
  yearTimer = setTimeout(settleYear, YEAR_SETTLES_MS);
}

function forgetYear() {
  clearTimeout(yearTimer);
  yearTimer = undefined;
}

function settleYear() {
  if (!yearTimer) return;
  forgetYear();
  history.replaceState(null, "", `?${query()}`);
  update({ settled: state.view });
}

/**
 * Select an area and bring it into sight: its inside if it has one, else its surroundings.
 * @param {string} id
 * @param {Partial<View>} changes
 */
export function goTo(id, changes = {}) {
  const area = areas.get(id);
  const tab = state.view.tab === "about" ? "area" : state.view.tab;
  if (area.children.length) {
    const level = Math.max(state.view.level, area.children[0].level);
    return change({ within: id, area: id, level, tab, ...changes });
  }
  const inSight = areas.get(state.view.within).level >= 0 && areas.contains(state.view.within, id);
  const within = inSight ? state.view.within : (area.parent ?? area).id;
  return change({ within, area: id, level: area.level, tab, ...changes });
}

/**
 * Take the view from the address bar. The server says what it makes of it.
 * @param {Promise<void>} [studyLoaded] When the page starts, both are fetched at once.
 */
export async function readAddress(studyLoaded) {
  forgetYear();
  const asked = location.search;
  const [{ view, notices }] = await Promise.all([requestJson(`data/view${asked}`), studyLoaded]);
  if (asked !== location.search) return;
  update({ view, settled: view, notices });
  if (notices.length) history.replaceState(null, "", `?${query()}`);
}
