/* Controls that read and change the view. */
"use strict";

(() => {
  const h = React.createElement;
  const { use, say, areas, view: current } = hivatlas;
  const PLAY_STEP_MS = 450;

  const holds = (view, changes) =>
    Object.entries(changes).every(([name, value]) => String(view[name]) === String(value));

  /** A button that changes the view. As a `toggle`, it shows whether its changes are in force. */
  function ViewButton({ changes, children, className, label, toggle }) {
    const view = use("view");
    return h("button", {
      type: "button",
      className,
      "aria-label": label,
      "aria-pressed": toggle ? holds(view, changes) : undefined,
      onClick: () => current.change(changes),
    }, children);
  }

  function AreaLink({ area, children, className = "link", changes }) {
    const onClick = () => current.goTo(area, changes);
    return h("button", { type: "button", className, onClick }, children ?? areas.get(area).name);
  }

  /** `groups` are [heading, [[value, text], ...]]; options with no heading stand alone. */
  function ViewSelect({ parameter, label, groups, disabledFor = [] }) {
    const view = use("view");
    const id = React.useId();
    const options = (list) => list.map(([value, text]) =>
      h("option", { key: value, value }, text.replace("{target}", view.target)));
    const onChange = ({ target: { value } }) =>
      current.change({ [parameter]: typeof view[parameter] === "number" ? Number(value) : value });
    const disabled = disabledFor.includes(view.indicator);
    return h("div", { className: `field field-${parameter}` },
      h("label", { htmlFor: id }, label),
      h("select", { id, value: view[parameter], onChange, disabled },
        groups.map(([heading, list]) =>
          heading ? h("optgroup", { key: heading, label: heading }, options(list)) : options(list))));
  }

  /** A level coarser than the area on view steps back out to an area that has it. */
  function Levels({ label }) {
    const view = use("view");
    const choose = (level) => {
      const outer = areas.path(view.within).findLast((area) => area.levels.has(level) &&
        (area.level < level || !area.parent));
      current.change({ level, within: outer.id });
    };
    return h("div", { className: "field field-level", role: "group", "aria-label": label },
      h("span", { "aria-hidden": true }, label),
      h("div", { className: "segments" }, hivatlas.state.study.levels.map(([level, name]) =>
        h("button", {
          key: level,
          type: "button",
          "aria-pressed": level === view.level,
          onClick: () => choose(level),
        }, name))));
  }

  /** The Targets tab brings a probability map with it, of whatever the visitor was looking at. */
  function Tabs({ tabs, label }) {
    const view = use("view");
    const open = (tab) => current.change(
      tab === "targets" ? { tab, indicator: hivatlas.state.study.goals[view.indicator] } : { tab });
    return h("nav", { className: "tabs", "aria-label": label }, tabs.map(([tab, name]) =>
      h("button", {
        key: tab,
        type: "button",
        "aria-current": tab === view.tab ? "page" : undefined,
        onClick: () => open(tab),
      }, name)));
  }

  function Workspace({ children }) {
    return h("main", { className: "workspace", "data-tab": use("view").tab }, children);
  }

  /** Made when first opened, then only hidden, so that a sorted table or a draft edit stays. */
  function TabPane({ tab, children }) {
    const view = use("view");
    const open = view.tab === tab;
    const opened = React.useRef(false);
    const pane = React.useRef();
    opened.current ||= open;
    React.useEffect(() => void pane.current.scrollTo(0, 0), [tab === "area" && view.area]);
    // On a phone the panel lies below the map, where a page opened from the header would go unseen.
    React.useEffect(() => {
      if (open && ["about", "edit"].includes(tab)) pane.current.parentNode.scrollIntoView();
    }, [open]);
    return h("div", { className: `pane pane-${tab}`, hidden: !open, ref: pane, tabIndex: 0 },
      opened.current && children);
  }

  function Timeline() {
    const { year } = use("view");
    const { firstYear, lastYear, yearCount } = hivatlas.state.study;
    const finalYear = firstYear + yearCount - 1;
    const [playing, setPlaying] = React.useState(false);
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
    const share = (value) => (value - firstYear) / Math.max(1, yearCount - 1);
    const projected = year > lastYear;
    return h("div", { className: "timeline", style: { "--estimated": share(lastYear) } },
      h("button", {
        type: "button",
        className: `play ${playing ? "icon-pause" : "icon-play"}`,
        "aria-label": say(playing ? "pause" : "play"),
        disabled: yearCount < 2,
        onClick: play,
      }),
      h("output", { className: projected ? "projected" : undefined, "aria-live": "off" }, year),
      h("div", { className: "track" },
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
        h("div", { className: "spans", "aria-hidden": true },
          h("span", null, say("estimates", { first: firstYear, last: lastYear })),
          finalYear > lastYear && h("span", null, say("projections", { last: finalYear })))));
  }

  /** One text for each year, of which the year on view is shown. */
  function ByYear({ texts, className }) {
    return h("span", { className }, texts[current.yearIndex(use("view"))]);
  }

  function Retry({ region }) {
    const onClick = () => hivatlas.regions.retry(region);
    return h("button", { type: "button", className: "button", onClick }, say("retry"));
  }

  Object.assign(hivatlas_widgets, {
    AreaLink, ByYear, Levels, Retry, TabPane, Tabs, Timeline, ViewButton, ViewSelect,
    Workspace,
  });
})();
