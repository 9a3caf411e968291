/* As much of a browser as the page's state needs, with a small study loaded. */

import { mock } from "node:test";
import * as areas from "../../assets/model/areas.js";
import { BASE } from "../../assets/model/server.js";
import { update } from "../../assets/model/state.js";

const parameter = (name, fallback, declared) => ({
  name,
  default: fallback,
  role: null,
  follows: null,
  alwaysStated: false,
  ...declared,
});

const PARAMETERS = [
  parameter("indicator", "incidence", { role: "measure", alwaysStated: true }),
  parameter("level", 2, { alwaysStated: true }),
  parameter("year", 2001, { alwaysStated: true }),
  parameter("within", "ALL"),
  parameter("area", "ALL", { follows: "within" }),
  parameter("compare", []),
  parameter("statistic", "mean"),
  parameter("tab", "area"),
  parameter("edit", [], { role: "results" }),
  // No script names these two.
  parameter("flavour", "plain", { role: "measure" }),
  parameter("edition", "first", { role: "page" }),
];

areas.load([
  ["ALL", "Africa", -1, null, "africa"],
  ["CIV", "Côte d’Ivoire", 0, "ALL", "cotedivoire"],
  ["MOZ", "Mozambique", 0, "ALL", "mozambique"],
  ["LAG", "Lagunes", 1, "CIV", "lagunes"],
  ["GAZ", "Gaza", 1, "MOZ", "gaza"],
  ["MAP", "Maputo", 1, "MOZ", "maputo"],
  ["XAI", "Xai-Xai", 2, "GAZ", "xaixai"],
  ["CID", "Cidade de Maputo", 2, "MAP", "cidadedemaputo"],
  ["M~1", "Maputo", 2, "MAP", "maputo"],
]);

/** Lets every promise that can be settled settle. */
export const settle = () => new Promise(setImmediate);

/**
 * Start afresh. `steps` is the browser's history; each of `requests` waits for its `answer`.
 */
export function open(changes = {}, language = "en") {
  const page = { steps: [""], requests: [], loaded: [] };
  mock.timers.reset();
  mock.timers.enable({ apis: ["setTimeout"] });
  Object.assign(globalThis, {
    document: {
      documentElement: { lang: language },
      getElementById: () => ({ dataset: { unreachable: "No answer.", broken: "Broken." } }),
    },
    location: { search: "", assign: (address) => page.loaded.push(address) },
    history: {
      pushState: (_state, _title, address) => page.steps.push(address),
      replaceState: (_state, _title, address) => page.steps.splice(-1, 1, address),
    },
    requestAnimationFrame: () => {},
    fetch: (address, options) =>
      new Promise((resolve, reject) => {
        const answer = async (body, status = 200, type = "application/json") => {
          const text = async () => body;
          const headers = new Map([["Content-Type", type]]);
          resolve({ ok: status === 200, headers, json: text, text });
          await settle();
        };
        page.requests.push({ path: address.slice(BASE.length), options, answer, reject });
      }),
  });
  const view = Object.fromEntries(PARAMETERS.map((each) => [each.name, each.default]));
  update({
    study: {
      key: "study",
      parameters: PARAMETERS,
      probabilities: ["p_target"],
      firstYear: 2000,
      yearCount: 2,
    },
    view: { ...view, ...changes },
    progress: { version: "1", finished: true },
    settled: null,
    notices: [],
    drafts: {},
  });
  return page;
}
