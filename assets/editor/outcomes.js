/* The choice of an edit's result. */

import * as areas from "../model/areas.js";
import * as current from "../model/view.js";
import { h } from "../widgets/react.js";

/**
 * The result for one area at a time: the district, its province or its country.
 * @param {{children: Children, store: string, edits: unknown, title: string, label: string,
 *   areas: string[], warnings: string[]}} properties
 */
export function Outcomes({ children, store, edits, title, label, areas: ids, warnings }) {
  const [chosen, setChosen] = React.useState(ids[0]);
  React.useEffect(() => {
    setChosen(ids[0]);
    // As far as the button and no further, so that the next try is one click away.
    document.activeElement?.closest(".run")?.scrollIntoView();
  }, [edits, ids]);
  /** @param {string} area */
  function choose(area) {
    setChosen(area);
    const query = current.queryAbout(area);
    dash_clientside.set_props(store, { data: { query, at: Date.now() } });
  }
  return h(
    "div",
    { className: "outcomes" },
    h(
      "div",
      { className: "outcomes-top" },
      h("h3", { className: "step" }, title),
      ids.length > 1 &&
        h(
          "div",
          { className: "segments", role: "group", "aria-label": label },
          ids.map((area) =>
            h(
              "button",
              {
                key: area,
                type: "button",
                "aria-pressed": area === chosen,
                onClick: () => choose(area),
              },
              areas.get(area).name,
            ),
          ),
        ),
    ),
    warnings.length > 0 &&
      h(
        "ul",
        { className: "warnings" },
        warnings.map((text) => h("li", { key: text }, text)),
      ),
    children,
  );
}
