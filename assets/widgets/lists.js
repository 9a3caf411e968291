/* Lists of areas in the side panel, linked with the map. */

import * as areas from "../model/areas.js";
import { notifyOf, reasonFor, requestJson } from "../model/server.js";
import * as current from "../model/view.js";
import { say } from "../model/words.js";
import { AreaLink, ViewButton } from "./controls.js";
import { h, usePart } from "./react.js";

const ROWS_AT_FIRST = 8;
const ROOM_FOR_ALL_COLUMNS = 490;

/**
 * @typedef {{area: string, chance: string}} Chance
 * @typedef {Chance & {probable: boolean, total: number, districts: Chance[]}} Chances
 */

/**
 * For each year, rows of [area id, mean, interval].
 * @param {{rows: [string, string, string][][], within: string, empty: string}} properties
 */
export function Ranking({ rows, within, empty }) {
  const shown = rows[current.yearIndex(usePart("view"))];
  if (!shown.length) return h("p", { className: "muted" }, empty);
  return h(
    "ol",
    { className: "ranking" },
    shown.map(([area, mean, interval]) =>
      h(
        "li",
        { key: area },
        h("span", null, h(AreaLink, { area }), " ", h("small", null, areas.place(area, within))),
        h("b", null, mean),
        h("small", null, interval),
      ),
    ),
  );
}

/** The selected area's rank. Its range takes the draws, so only the year on view is asked for. */
export function Rank() {
  const view = usePart("view");
  const settled = usePart("settled") ?? view;
  const { version } = usePart("progress");
  const [answer, setAnswer] = React.useState({ query: "", text: "" });
  const about = ["results", "measure", "year", "within", "area"];
  const query = current.query(about, settled);
  const waits = Boolean(usePart("running"));
  React.useEffect(() => {
    if (waits) return undefined;
    let wanted = true;
    requestJson(`data/rank?${query}`).then(
      ({ text }) => wanted && setAnswer({ query, text }),
      (error) => wanted && setAnswer({ query, text: reasonFor(error) }),
    );
    return () => {
      wanted = false;
    };
  }, [query, version, waits]);
  // An outdated rank keeps its room, so that the panel does not jump.
  const visibility = answer.query === current.query(about) ? undefined : "hidden";
  return h("span", { className: "rank", style: { visibility } }, answer.text);
}

/** @param {Chances} properties */
function OnTrackRow({ area, chance, probable, total, districts }) {
  const [open, setOpen] = React.useState(false);
  const count = total > 0 && say("countOf", { count: districts.length, total });
  const toggle = { type: "button", className: "link disclosure", "aria-expanded": open };
  return h(
    React.Fragment,
    null,
    h(
      "tr",
      null,
      h("th", { scope: "row" }, h(AreaLink, { area })),
      h("td", { className: probable ? "probable" : undefined }, chance),
      h(
        "td",
        null,
        districts.length ? h("button", { ...toggle, onClick: () => setOpen(!open) }, count) : count,
      ),
    ),
    open &&
      h(
        "tr",
        { className: "districts" },
        h(
          "td",
          { colSpan: 3 },
          h(
            "ul",
            null,
            districts.map((district) =>
              h(
                "li",
                { key: district.area },
                h(AreaLink, { area: district.area }),
                ` ${district.chance}`,
              ),
            ),
          ),
        ),
      ),
  );
}

/**
 * Areas with their probability; each opens to its districts that probably meet the goal.
 * @param {{rows: Chances[], headings: string[]}} properties
 */
export function OnTrack({ rows, headings }) {
  const [all, setAll] = React.useState(false);
  const first = Math.max(ROWS_AT_FIRST, rows.filter((row) => row.probable).length);
  const shown = all || rows.length <= first + 3 ? rows : rows.slice(0, first);
  return h(
    "div",
    null,
    h(
      "table",
      { className: "on-track" },
      h(
        "thead",
        null,
        h(
          "tr",
          null,
          headings.map((text) => h("th", { key: text }, text)),
        ),
      ),
      h(
        "tbody",
        null,
        shown.map((row) => h(OnTrackRow, { key: row.area, ...row })),
      ),
    ),
    shown.length < rows.length &&
      h(
        "button",
        { type: "button", className: "link more", onClick: () => setAll(true) },
        say("showAll", { count: rows.length }),
      ),
  );
}

/**
 * Keeps the grid's rows and selection in step with the view, and offers a filter by name.
 * @param {{grid: string, label: string}} properties
 */
export function TableRows({ grid, label }) {
  const view = usePart("view");
  const { version } = usePart("progress");
  const [api, setApi] = React.useState(/** @type {Grid | null} */ (null));
  const [filled, setFilled] = React.useState(/** @type {{query: string} | null} */ (null));
  const query = current.query(["results", "measure", "level", "year", "within"]);

  React.useEffect(() => {
    dash_ag_grid.getApiAsync(grid).then((ready) => {
      ready.addEventListener("rowClicked", ({ data }) => current.change({ area: data.id }));
      ready.addEventListener(
        "cellKeyDown",
        ({ data, event }) => event.key === "Enter" && current.change({ area: data.id }),
      );
      setApi(ready);
    });
  }, []);

  const waits = Boolean(usePart("running"));
  React.useEffect(() => {
    if (waits || !api || view.tab !== "table") return undefined;
    let wanted = true;
    /** @param {{rows: TableRow[]}} sent */
    const fill = ({ rows }) => {
      if (!wanted) return;
      api.setGridOption(
        "rowData",
        rows.map((row) => {
          const { name } = areas.get(row.id);
          const place = areas.place(row.id, view.within);
          return { ...row, name, place };
        }),
      );
      const roomy = (document.getElementById(grid)?.clientWidth ?? 0) >= ROOM_FOR_ALL_COLUMNS;
      api.setColumnsVisible(["rank"], roomy);
      api.setColumnsVisible(["rankRange"], roomy && rows.some((row) => row.rankRange));
      api.setColumnsVisible(
        ["place"],
        roomy && rows.some((row) => areas.place(row.id, view.within)),
      );
      api.setColumnsVisible(
        ["caveat"],
        rows.some((row) => row.caveat),
      );
      setFilled({ query });
    };
    /** @param {unknown} error */
    const fail = (error) => {
      fill({ rows: [] });
      notifyOf(error);
    };
    // A moment's wait spares the server the years that the slider only passes through.
    const timer = setTimeout(() => requestJson(`data/table?${query}`).then(fill, fail), 60);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [api, query, version, view.tab, waits]);

  React.useEffect(() => {
    const row = api?.getRowNode(view.area);
    if (!api || !row) return void api?.deselectAll();
    row.setSelected(true, true);
    if (row.displayed) api.ensureNodeVisible(row);
    return undefined;
  }, [filled, view.area]);

  /** @param {React.ChangeEvent<HTMLInputElement>} event */
  function filter({ target: { value } }) {
    const wanted = areas.fold(value);
    api?.updateGridOptions({
      isExternalFilterPresent: () => wanted !== "",
      doesExternalFilterPass: ({ data }) =>
        areas.fold(data.name + data.place + data.caveat).includes(wanted),
    });
    api?.onFilterChanged();
  }

  return h(
    "div",
    { className: "table-tools", "aria-busy": filled?.query !== query },
    h(
      "div",
      { className: "search icon-search" },
      h("input", { type: "text", placeholder: label, "aria-label": label, onChange: filter }),
    ),
    h("span", { className: "muted" }, say("tableHint")),
  );
}

/**
 * Beside the Targets and the Table, the way from a selected area to its overview.
 * @param {{label: string, action: string}} properties
 */
export function Selected({ label, action }) {
  const { area, within, tab } = usePart("view");
  if (area === within || !["targets", "table"].includes(tab)) return null;
  return h(
    "p",
    { className: "selected-area" },
    h("span", null, `${label} `, h("b", null, areas.get(area).name)),
    h(ViewButton, { changes: { tab: "area" }, className: "link" }, action),
  );
}
