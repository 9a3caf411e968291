/* Starts Dash and the page. Every other module only defines things when it is imported. */

import * as outcomes from "./editor/outcomes.js";
import * as editor from "./editor/panel.js";
import * as areas from "./model/areas.js";
import * as layer from "./model/layer.js";
import * as progress from "./model/progress.js";
import * as regions from "./model/regions.js";
import { addressDashRequests, notifyOf, reasonFor, requestJson } from "./model/server.js";
import { notify, state, update } from "./model/state.js";
import * as view from "./model/view.js";
import { carried } from "./model/words.js";
import * as running from "./scenarios/running.js";
import * as scenarios from "./scenarios/widgets.js";
import * as controls from "./widgets/controls.js";
import * as lists from "./widgets/lists.js";
import * as choropleth from "./widgets/map/choropleth.js";
import * as mapParts from "./widgets/map_parts.js";
import * as messages from "./widgets/messages.js";
import * as search from "./widgets/search.js";
import * as sharing from "./widgets/sharing.js";
import * as studies from "./widgets/studies.js";

async function loadStudy() {
  /** @type {Study} */
  const study = await requestJson(`data/study${location.search}`);
  areas.load(study.areas);
  update({ study });
  progress.accept(study.progress);
}

/** @param {unknown} error */
function refuseToStart(error) {
  const notice = /** @type {HTMLElement} */ (document.querySelector("#start .failure"));
  notice.textContent = reasonFor(error);
  document.documentElement.dataset.scripts = "failed";
}

/**
 * Once the page stands, guard.js's notice is out of sight. Charts fetch their scripts later still.
 * @param {ErrorEvent} event
 */
function reportFailure({ target, error }) {
  if (target instanceof HTMLScriptElement) notify(carried("unreachable"));
  else if (error) notify(carried("broken"));
}

Object.assign(window, {
  // The components that dashboard/page/widgets.py names.
  hivatlas_widgets: {
    ...controls,
    ...editor,
    ...lists,
    ...mapParts,
    ...messages,
    ...outcomes,
    ...scenarios,
    ...search,
    ...sharing,
    ...studies,
  },
  dash_clientside: Object.assign(window.dash_clientside ?? {}, {
    hivatlas: {
      /**
       * Lets a server callback change the view, by writing parameters to the `view-change` store.
       * @param {Partial<View>} changes
       */
      changeView: (changes) => void setTimeout(() => view.change(changes)),
    },
  }),
  // For browser tests and the benchmark.
  hivatlas: { state, areas, view, choropleth },
});

addressDashRequests();
// A scenario is waited for first, which holds the others back.
for (const part of [running, layer, progress, regions, choropleth]) part.start();
window.addEventListener("error", reportFailure, true);
const studyLoaded = loadStudy();
window.addEventListener("popstate", () => view.readAddress(studyLoaded).catch(notifyOf));
view
  .readAddress(studyLoaded)
  .then(() => new DashRenderer())
  .catch(refuseToStart);
