/* What stands around and over the map: heading, breadcrumb, legend, tooltip and states. */

import * as areas from "../model/areas.js";
import { colouringOf, colourOf, estimateOf, retry } from "../model/layer.js";
import { state } from "../model/state.js";
import * as current from "../model/view.js";
import { fill, say } from "../model/words.js";
import { ViewSwitch } from "./controls.js";
import * as choropleth from "./map/choropleth.js";
import { h, usePart } from "./react.js";

const PRODUCT = document.title;

/**
 * @param {string} kind
 * @param {string} text
 */
const tag = (kind, text) => h("span", { className: `tag tag-${kind}` }, text);

export function MapHeading() {
  const layer = usePart("layer");
  const view = usePart("view");
  const title = layer && fill(layer.title, { year: String(view.year) });
  React.useEffect(() => {
    // Names the view in bookmarks and in the browser's history.
    if (title) document.title = `${title} · ${areas.get(view.area).name} · ${PRODUCT}`;
  });
  if (!layer) return h("div", { className: "map-heading" }, h("div", { className: "skeleton" }));
  return h(
    "div",
    { className: "map-heading" },
    h(
      "h2",
      null,
      title,
      view.year > state.study.lastYear && tag("projected", say("projection")),
      layer.edited.size > 0 && tag("edited", say("edited")),
      layer.inScenario && view.year > state.study.lastYear && tag("edited", say("scenario")),
    ),
    h("p", null, layer.subtitle, " ", h("span", { className: "caveat" }, layer.notes.join(" "))),
  );
}

/**
 * The way down to the area on view, and on to the selected one if that lies inside it.
 * @param {{label: string}} properties
 */
export function Breadcrumb({ label }) {
  const { area, within, level } = usePart("view");
  const trail = areas
    .path(areas.contains(within, area) ? area : within)
    .filter((step) => step.children.length || step.id === within);
  return h(
    "nav",
    { className: "breadcrumb", "aria-label": label },
    h(
      "ol",
      null,
      trail.map(({ id, name }) =>
        h(
          "li",
          { key: id },
          h(
            "button",
            {
              type: "button",
              "aria-current": id === within ? "location" : undefined,
              onClick: () => {
                current.goTo(id);
                if (id === within) choropleth.fit();
              },
            },
            name,
          ),
        ),
      ),
    ),
    h("small", null, say(areas.get(within).levels.has(level + 1) ? "clickTwice" : "clickOnce")),
  );
}

/** @param {{label: string}} properties */
export function Legend({ label }) {
  const layer = usePart("layer");
  const playing = usePart("playing");
  usePart("view");
  // The map is drawn from here, once heading and legend have taken the room that they need.
  React.useLayoutEffect(choropleth.draw, [layer, usePart("failure")]);
  React.useLayoutEffect(choropleth.placeNames, [layer && colouringOf(layer).swatches.length]);
  if (!layer) return null;
  /**
   * @param {string} text
   * @param {string | undefined} className
   * @param {string} [background]
   */
  const entry = (text, className, background) =>
    h("li", { key: text, className }, h("i", { style: { background } }), text);
  const { swatches, classes } = colouringOf(layer);
  const most = Math.max(...layer.legends.map((legend) => legend.length));
  return h(
    "div",
    { className: "legend", role: "group", "aria-label": label },
    h("p", null, layer.unit),
    h(
      "ul",
      { className: "classes", style: { "--most": most } },
      swatches.map((swatch) => entry(swatch.label, undefined, swatch.colour)),
    ),
    h(
      "ul",
      { className: "marks" },
      classes.includes("/") &&
        entry(
          state.progress.finished ? layer.noEstimate.label : say("pending"),
          undefined,
          layer.noEstimate.colour,
        ),
      layer.hatched.size > 0 && entry(say("hatched"), "hatched"),
      layer.edited.size > 0 && entry(say("editedMark"), "edited"),
    ),
    layer.fitted.length > 0 &&
      h(ViewSwitch, {
        parameter: "classes",
        on: "fixed",
        off: "year",
        label: say("fixedClasses"),
        held: playing,
      }),
  );
}

/**
 * @param {Layer} layer
 * @param {string} id
 * @param {number} year
 */
function readings(layer, id, year) {
  if (!layer.rows.has(id)) return [h("p", { className: "muted" }, say("clickToGo"))];
  const { mean, lower, upper } = estimateOf(layer, id) ?? { mean: "…" };
  const colour = colourOf(layer, id);
  const [before, after] = say("inYear", { year: String(year) }).split("{value}");
  const remarks = [
    year > state.study.lastYear && say("projection"),
    state.study.simulated && say("simulated"),
    layer.edited.has(id) && say("editedMark"),
    layer.hatched.has(id) && say("hatched"),
    ...Object.keys(layer.caveats).filter((text) => layer.caveats[text].includes(id)),
  ].filter(Boolean);
  return [
    h(
      "p",
      { className: "number" },
      h("i", { style: { background: colour } }),
      before,
      h("b", null, mean ?? layer.noEstimate.label),
      after,
    ),
    mean && h("p", { className: "muted" }, layer.plainUnit),
    lower && upper && h("p", { className: "interval" }, say("interval", { lower, upper })),
    remarks.length > 0 && h("p", { className: "remarks" }, remarks.join(" · ")),
  ];
}

export function Tooltip() {
  const hover = usePart("hover");
  const layer = usePart("layer");
  const { year } = usePart("view");
  if (!hover || !layer) return null;
  const size = choropleth.leaflet().getSize();
  const style = {
    left: `clamp(4px, ${hover.x > size.x / 2 ? hover.x - 264 : hover.x + 14}px, 100% - 254px)`,
    ...(hover.y > size.y / 2 ? { bottom: size.y - hover.y + 12 } : { top: hover.y + 14 }),
  };
  return h(
    "div",
    { className: "tooltip", role: "tooltip", style },
    h("strong", null, areas.get(hover.id).name),
    h("p", { className: "muted" }, areas.place(hover.id)),
    ...readings(layer, hover.id, year),
  );
}

/** Loading, failure, or a year in which nothing can be coloured. */
export function MapState() {
  const layer = usePart("layer");
  const view = usePart("view");
  const loading = usePart("loading");
  const failure = usePart("failure");
  /**
   * @param {string} role
   * @param {Children[]} children
   */
  const card = (role, ...children) => h("div", { className: "map-state", role }, ...children);
  /**
   * @param {string} text
   * @param {() => void} onClick
   */
  const button = (text, onClick) =>
    h("button", { type: "button", className: "button", onClick }, text);
  if (failure) {
    return card(
      "alert",
      h("strong", null, say("mapFailed")),
      h("p", null, failure),
      button(say("retry"), retry),
    );
  }
  if (loading || !layer) {
    return h(
      "div",
      { className: "map-state waiting", role: "status" },
      h("span", { className: "spinner" }),
      say("loading"),
    );
  }
  if (view.year >= layer.startsIn) return null;
  return card(
    "status",
    h("p", null, say("startsLater", { year: String(layer.startsIn) })),
    layer.startsIn <= state.study.lastYear &&
      button(say("showYear", { year: String(state.study.lastYear) }), () =>
        current.change({ year: state.study.lastYear }),
      ),
  );
}
