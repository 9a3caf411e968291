/* The view lives in the URL. Every change to it passes through `change`. */
"use strict";

hivatlas.view = (() => {
  const { state, update, areas } = hivatlas;
  // Always spelt out, so that a link keeps its meaning when the study gains a year.
  const ALWAYS_STATED = ["indicator", "level", "year"];
  const YEAR_SETTLES_MS = 150;
  let yearTimer;

  /** The query for the current view, or for the named parameters of it. */
  function query(names = Object.keys(state.view), view = state.view) {
    const defaults = { ...state.study.defaults, area: view.within };
    if (!names.includes("within")) defaults.area = state.study.defaults.area;
    const encode = (value) => encodeURIComponent(value).replace(/%2C/g, ",").replace(/%3A/g, ":");
    return Object.keys(view)
      .filter((name) => names.includes(name))
      .filter((name) => ALWAYS_STATED.includes(name) || view[name] !== defaults[name])
      .flatMap((name) => [view[name]].flat().map((value) => `${name}=${encode(value)}`))
      .join("&");
  }

  /** Mend the parts of a view that a change to another part has left without meaning. */
  function consistent(view) {
    const { levels } = areas.get(view.within);
    return {
      ...view,
      level: levels.has(view.level) ? view.level : Math.max(...levels),
      compare: [...new Set(view.compare)].filter((id) => id !== view.area),
      statistic: state.study.probabilities.includes(view.indicator) ? "mean" : view.statistic,
    };
  }

  /** Change some parameters, spelt as in the URL, and add a step to the browser's history. */
  function change(changes) {
    settleYear();
    const before = query();
    update({ view: consistent({ ...state.view, ...changes }) });
    if (query() !== before) history.pushState(null, "", `?${query()}`);
    hivatlas.regions.refresh();
  }

  /** The map follows at once; the URL and the panels wait until the slider rests. */
  function setYear(year) {
    update({ view: { ...state.view, year } });
    clearTimeout(yearTimer);
    yearTimer = setTimeout(settleYear, YEAR_SETTLES_MS);
  }

  function settleYear() {
    if (!yearTimer) return;
    yearTimer = clearTimeout(yearTimer);
    history.replaceState(null, "", `?${query()}`);
    hivatlas.regions.refresh();
  }

  /** Select an area and bring it into sight: its inside if it has one, else its surroundings. */
  function goTo(id, changes = {}) {
    const area = areas.get(id);
    const tab = state.view.tab === "about" ? "area" : state.view.tab;
    if (area.children.length) {
      const level = Math.max(state.view.level, area.children[0].level);
      return change({ within: id, area: id, level, tab, ...changes });
    }
    const inSight = areas.get(state.view.within).level >= 0 &&
      areas.contains(state.view.within, id);
    const within = inSight ? state.view.within : (area.parent ?? area).id;
    return change({ within, area: id, level: area.level, tab, ...changes });
  }

  /** Take the view from the address bar. The server says what it makes of it. */
  async function readAddress() {
    yearTimer = clearTimeout(yearTimer);
    const asked = location.search;
    const { view, notices } = await hivatlas.requestJson(`data/view${asked}`);
    await hivatlas.studyLoaded;
    if (asked !== location.search) return;
    update({ view, notices });
    if (notices.length) history.replaceState(null, "", `?${query()}`);
    hivatlas.regions.refresh();
  }

  return {
    query,
    change,
    setYear,
    goTo,
    readAddress,
    link: () => `${location.origin}${hivatlas.base}?${query()}`,
    /** The district of an `edit` parameter, whose id may itself hold a tilde. */
    editedArea: (code) => code.split("~").slice(0, -2).join("~"),
    yearIndex: (view) => view.year - state.study.firstYear,
  };
})();
