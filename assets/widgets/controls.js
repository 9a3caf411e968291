/* Controls that read and change the view. */

import * as areas from "../model/areas.js";
import * as regions from "../model/regions.js";
import { state, update } from "../model/state.js";
import * as current from "../model/view.js";
import { fill, say } from "../model/words.js";
import { h, useElement, usePart } from "./react.js";

const PLAY_STEP_MS = 450;

/**
 * @param {View} view
 * @param {Partial<View>} changes
 */
const holds = (view, changes) =>
  Object.entries(changes).every(([name, value]) => String(view[name]) === String(value));

/**
 * A button that changes the view. As a `toggle`, it shows whether its changes are in force.
 * @param {{changes: Partial<View>, children?: Children, className?: string, label?: string,
 *   toggle?: boolean}} properties
 */
export function ViewButton({ changes, children, className, label, toggle }) {
  const view = usePart("view");
  return h(
    "button",
    {
      type: "button",
      className,
      "aria-label": label,
      "aria-pressed": toggle ? holds(view, changes) : undefined,
      onClick: () => current.change(changes),
    },
    children,
  );
}

/**
 * A tick box for a parameter with two values. While `held`, it is on whatever the view says.
 * @param {{parameter: string, on: string, off: string, label: string, held?: boolean}} properties
 */
export function ViewSwitch({ parameter, on, off, label, held = false }) {
  const checked = usePart("view")[parameter] === on || held;
  const onChange = () => current.change({ [parameter]: checked ? off : on });
  return h(
    "label",
    { className: "switch" },
    h("input", { type: "checkbox", checked, onChange, disabled: held }),
    label,
  );
}

/** @param {{area: string, children?: Children, className?: string, changes?: Partial<View>}} properties */
export function AreaLink({ area, children, className = "link", changes }) {
  const onClick = () => current.goTo(area, changes);
  return h("button", { type: "button", className, onClick }, children ?? areas.get(area).name);
}

/**
 * `groups` are [heading, [[value, text], ...]]; options with no heading stand alone.
 * Several parameters are set at once where spaces part their names, and their values.
 * @param {{parameter: string, label: string, groups: [string, [string, string][]][],
 *   disabledFor?: string[]}} properties
 */
export function ViewSelect({ parameter, label, groups, disabledFor = [] }) {
  const view = usePart("view");
  const id = React.useId();
  const names = parameter.split(" ");
  /** @param {[string, string][]} list */
  const options = (list) =>
    list.map(([value, text]) =>
      h("option", { key: value, value }, fill(text, { target: view.target })),
    );
  /** @param {React.ChangeEvent<HTMLSelectElement>} event */
  function onChange({ target: { value } }) {
    const changes = value
      .split(" ")
      .map((text, at) => [names[at], typeof view[names[at]] === "number" ? Number(text) : text]);
    current.change(Object.fromEntries(changes));
  }
  const disabled = disabledFor.includes(view.indicator);
  return h(
    "div",
    { className: `field field-${names[0]}` },
    h("label", { htmlFor: id }, label),
    h(
      "select",
      { id, value: names.map((name) => view[name]).join(" "), onChange, disabled },
      groups.map(([heading, all]) => {
        const list = options(all.filter(([value]) => current.isOffered(value, view)));
        if (!heading || !list.length) return list;
        return h("optgroup", { key: heading, label: heading }, list);
      }),
    ),
  );
}

/**
 * A level coarser than the area on view steps back out to an area that has it.
 * @param {{label: string}} properties
 */
export function Levels({ label }) {
  const view = usePart("view");
  /** @param {number} level */
  const choose = (level) => {
    const outer = areas
      .path(view.within)
      .findLast((area) => area.levels.has(level) && (area.level < level || !area.parent));
    current.change({ level, within: outer?.id ?? view.within });
  };
  return h(
    "div",
    { className: "field field-level", role: "group", "aria-label": label },
    h("span", { "aria-hidden": true }, label),
    h(
      "div",
      { className: "segments" },
      state.study.levels.map(([level, name]) =>
        h(
          "button",
          {
            key: level,
            type: "button",
            "aria-pressed": level === view.level,
            onClick: () => choose(level),
          },
          name,
        ),
      ),
    ),
  );
}

/**
 * The Targets tab brings a probability map with it, of whatever the visitor was looking at.
 * @param {{tabs: [string, string][], label: string}} properties
 */
export function Tabs({ tabs, label }) {
  const view = usePart("view");
  /** @param {string} tab */
  const open = (tab) =>
    current.change(
      tab === "targets" ? { tab, indicator: state.study.goals[view.indicator] } : { tab },
    );
  return h(
    "nav",
    { className: "tabs", "aria-label": label },
    tabs.map(([tab, name]) =>
      h(
        "button",
        {
          key: tab,
          type: "button",
          "aria-current": tab === view.tab ? "page" : undefined,
          onClick: () => open(tab),
        },
        name,
      ),
    ),
  );
}

/** @param {{children: Children}} properties */
export function Workspace({ children }) {
  return h("main", { className: "workspace", "data-tab": usePart("view").tab }, children);
}

/**
 * Made when first opened, then only hidden, so that a sorted table or a draft edit stays.
 * @param {{tab: string, children: Children}} properties
 */
export function TabPane({ tab, children }) {
  const view = usePart("view");
  const open = view.tab === tab;
  const opened = React.useRef(false);
  const pane = useElement(HTMLDivElement);
  opened.current ||= open;
  React.useEffect(() => void pane.current.scrollTo(0, 0), [tab === "area" && view.area]);
  // On a phone the panel lies below the map, where a page opened from the header would go unseen.
  React.useEffect(() => {
    if (open && ["about", "edit"].includes(tab)) pane.current.parentElement?.scrollIntoView();
  }, [open]);
  return h(
    "div",
    { className: `pane pane-${tab}`, hidden: !open, ref: pane, tabIndex: 0 },
    opened.current && children,
  );
}

/** @param {boolean} playing */
const setPlaying = (playing) => playing === state.playing || update({ playing });

export function Timeline() {
  const { year } = usePart("view");
  const { firstYear, lastYear, yearCount } = state.study;
  const finalYear = firstYear + yearCount - 1;
  const playing = usePart("playing");
  React.useEffect(() => {
    if (!playing) return undefined;
    // Playing pauses at the last estimate: going on into projections is a choice.
    const timer = setTimeout(() => {
      current.setYear(year + 1);
      if ([lastYear, finalYear].includes(year + 1)) setPlaying(false);
    }, PLAY_STEP_MS);
    return () => clearTimeout(timer);
  }, [playing, year]);
  const play = () => {
    if (!playing && [lastYear, finalYear].includes(year)) current.setYear(firstYear);
    setPlaying(!playing);
  };
  /** @param {number} value */
  const share = (value) => (value - firstYear) / Math.max(1, yearCount - 1);
  const projected = year > lastYear;
  return h(
    "div",
    { className: "timeline", style: { "--estimated": share(lastYear) } },
    h("button", {
      type: "button",
      className: `play ${playing ? "icon-pause" : "icon-play"}`,
      "aria-label": say(playing ? "pause" : "play"),
      disabled: yearCount < 2,
      onClick: play,
    }),
    h("output", { className: projected ? "projected" : undefined, "aria-live": "off" }, year),
    h(
      "div",
      { className: "track" },
      h("input", {
        type: "range",
        min: firstYear,
        max: finalYear,
        value: year,
        "aria-label": say("year"),
        "aria-valuetext": projected ? `${year}, ${say("projection")}` : String(year),
        onChange: (event) => {
          setPlaying(false);
          current.setYear(Number(event.target.value));
        },
      }),
      h(
        "div",
        { className: "spans", "aria-hidden": true },
        h("span", null, say("estimates", { first: String(firstYear), last: String(lastYear) })),
        finalYear > lastYear && h("span", null, say("projections", { last: String(finalYear) })),
      ),
    ),
  );
}

/**
 * One text for each year, of which the year on view is shown.
 * @param {{texts: string[], className?: string}} properties
 */
export function ByYear({ texts, className }) {
  return h("span", { className }, texts[current.yearIndex(usePart("view"))]);
}

/**
 * A share for each year, of which the year on view is drawn. The text beside it says the same.
 * @param {{shares: number[], colour?: string, goal?: number}} properties
 */
export function Bar({ shares, colour, goal }) {
  const share = shares[current.yearIndex(usePart("view"))];
  return h(
    "span",
    { className: "bar", "aria-hidden": true },
    h("i", { style: { width: `${100 * share}%`, background: colour } }),
    goal && h("b", { style: { left: `${100 * goal}%` } }),
  );
}

/** @param {{region: string}} properties */
export function Retry({ region }) {
  const onClick = () => regions.retry(region);
  return h("button", { type: "button", className: "button", onClick }, say("retry"));
}
