/* Asks the server to draw a region of the side panel, when it is in sight and out of date. */
"use strict";

hivatlas.regions = (() => {
  const { state } = hivatlas;
  const asked = new Map();
  let gridLibrary;

  /** The grid's megabyte of script waits until a tab needs it. */
  function loadGrid() {
    gridLibrary ??= new Promise((resolve, reject) => {
      const { grid, unreachable } = document.getElementById("start").dataset;
      const script = Object.assign(document.createElement("script"), { src: grid });
      script.onload = resolve;
      script.onerror = () => {
        gridLibrary = undefined;
        reject(new Error(unreachable));
      };
      document.body.append(script);
    });
    return gridLibrary;
  }

  function refresh() {
    if (!state.painted || !state.view) return;
    dash_clientside.set_props("view-query", { data: hivatlas.view.query() });
    for (const region of state.study.regions.filter(({ tab }) => tab === state.view.tab)) {
      if (region.grid && !window.dash_ag_grid) {
        loadGrid().then(refresh, (error) => hivatlas.notify(error.message));
        continue;
      }
      const key = region.parameters.length
        ? `${hivatlas.view.query(region.parameters)} ${state.progress.version}`
        : "once";
      if (asked.get(region.id) === key) continue;
      asked.set(region.id, key);
      const data = { query: hivatlas.view.query(), at: Date.now() };
      dash_clientside.set_props(`${region.id}-request`, { data });
    }
  }

  function retry(id) {
    asked.delete(id);
    refresh();
  }

  hivatlas.watch(["painted", "progress"], refresh);
  return { refresh, retry };
})();

window.dash_clientside = window.dash_clientside ?? {};
window.dash_clientside.hivatlas = {
  /** Lets a server callback change the view, by writing parameters to the `view-change` store. */
  changeView: (changes) => void setTimeout(() => hivatlas.view.change(changes)),
};
