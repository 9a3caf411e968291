/* What the page knows, and the means to watch it. Loaded first; start.js sets everything going. */
"use strict";

window.hivatlas = (() => {
  const base = JSON.parse(document.getElementById("_dash-config").textContent)
    .requests_pathname_prefix;
  const listeners = new Set();

  const state = {
    study: null, // names, years and words: see dashboard/page/payloads.py
    view: null, // the URL's parameters, all filled in
    layer: null, // the map's numbers, for every year
    progress: null,
    loading: true,
    failure: null, // why the map cannot be drawn
    painted: false, // the first map has had its turn, so the rest of the page may load
    hover: null,
    notices: [],
  };

  function update(changes) {
    Object.assign(state, changes);
    listeners.forEach((listener) => listener(changes));
  }

  function subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  /** Call `listener` whenever one of the named parts of the state is replaced. */
  function watch(names, listener) {
    subscribe((changes) => names.some((name) => name in changes) && listener());
  }

  /** One of the interface's words, with its {placeholders} filled in. */
  function say(key, values = {}) {
    return state.study.words[key].replace(/{(\w+)}/g, (_, name) => values[name]);
  }

  function notify(text) {
    update({ notices: [...state.notices.filter((other) => other !== text), text].slice(-3) });
  }

  /** Fetch from this server. A failure throws an error whose message suits a visitor. */
  async function request(path, options) {
    const { unreachable } = document.getElementById("start").dataset;
    const response = await fetch(base + path, options).catch(() => null);
    if (response?.ok) return response;
    const explained = response?.headers.get("Content-Type")?.startsWith("text/plain");
    throw new Error(explained ? await response.text() : unreachable);
  }

  return {
    base,
    state,
    update,
    watch,
    say,
    notify,
    request,
    requestJson: async (path) => (await request(path)).json(),
    /** A React hook: one part of the state, kept current. */
    use: (name) => React.useSyncExternalStore(subscribe, () => state[name]),
  };
})();

// The components that dashboard/page/widgets.py names.
window.hivatlas_widgets = {};
