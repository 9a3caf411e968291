/* React is the copy that Dash puts on the page. */

import { state, subscribe } from "../model/state.js";

export const h = React.createElement;

/**
 * A hook: one part of the state, kept current.
 * @template {keyof State} Name
 * @param {Name} name
 */
export const usePart = (name) => React.useSyncExternalStore(subscribe, () => state[name]);

/**
 * A hook: a `ref` that is read only in effects and handlers, by when its element exists.
 * @template {HTMLElement} Kind
 * @param {new () => Kind} _kind
 */
export const useElement = (_kind) =>
  /** @type {React.MutableRefObject<Kind>} */ (React.useRef(/** @type {Kind | null} */ (null)));
