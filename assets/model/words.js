/* The scripts hold no sentence. The server sends them, in the page's language. */

import { state } from "./state.js";

/** @typedef {Record<string, string | number>} Values A year is given as text, or it is grouped. */

/**
 * A sentence with its {placeholders} filled in, and numbers written as the page's language does.
 * @param {string} pattern
 * @param {Values} values
 */
export function fill(pattern, values) {
  return pattern.replace(/{(\w+)}/g, (placeholder, name) => {
    const value = values[name] ?? placeholder;
    const { dataset, lang } = document.documentElement;
    return typeof value === "number" ? value.toLocaleString(dataset?.numbers ?? lang) : value;
  });
}

/**
 * One of the sentences that came with the study.
 * @param {string} key
 * @param {Values} values
 */
export const say = (key, values = {}) => fill(state.study.words[key], values);

/**
 * What the page itself carries, because it is needed before the study arrives, or if it never does.
 * @param {"unreachable" | "broken" | "grid"} key
 */
export const carried = (key) => document.getElementById("start")?.dataset[key] ?? "";
