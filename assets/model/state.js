/* What the page knows, and the means to watch it. */

const MOST_NOTICES = 3;

/** @type {Set<(changes: Partial<State>) => void>} */
const listeners = new Set();

/** `study`, `view` and `progress` arrive from the server before any widget is drawn. */
export const state = /** @type {State} */ (
  /** @type {Partial<State>} */ ({
    settled: null,
    layer: null,
    loading: true,
    failure: null,
    painted: false,
    playing: false,
    hover: null,
    notices: [],
    drafts: {},
    running: null,
  })
);

/** @param {Partial<State>} changes */
export function update(changes) {
  Object.assign(state, changes);
  for (const listener of listeners) listener(changes);
}

/**
 * @param {(changes: Partial<State>) => void} listener
 * @returns {() => void} What ends the subscription.
 */
export function subscribe(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/**
 * Call `listener` whenever one of the named parts of the state is replaced.
 * @param {(keyof State)[]} names
 * @param {() => unknown} listener
 */
export function watch(names, listener) {
  return subscribe((changes) => names.some((name) => name in changes) && listener());
}

/** @param {string} text */
export function notify(text) {
  const others = state.notices.filter((other) => other !== text);
  update({ notices: [...others, text].slice(-MOST_NOTICES) });
}
