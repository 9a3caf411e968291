/* Requests to this server, and what to tell the visitor when one fails. */

import { notify, state } from "./state.js";
import { carried } from "./words.js";

/** The path in front of every route. */
export const BASE = new URL("../..", import.meta.url).pathname;

/** An error whose message suits a visitor. */
export class Refusal extends Error {}

/**
 * Every request carries the parameters on which the whole page depends.
 * @param {string} path
 */
function addressOf(path) {
  const [route, query = ""] = path.split(/\?(.*)/);
  const stated = new URLSearchParams(query);
  const missing = (state.view ? state.study.parameters : [])
    .filter(({ name, role }) => role === "page" && !stated.has(name) && state.view[name] !== "")
    .map(({ name }) => `${name}=${encodeURIComponent(String(state.view[name]))}`);
  const whole = [query, ...missing].filter(Boolean).join("&");
  return BASE + route + (whole && `?${whole}`);
}

/** Dash has no way to add to the addresses of its own requests, which need them as much. */
export function addressDashRequests() {
  const plain = window.fetch;
  window.fetch = (address, options) => {
    const isDash = typeof address === "string" && address.startsWith(`${BASE}_dash-`);
    return plain(isDash ? addressOf(address.slice(BASE.length)) : address, options);
  };
}

/** @returns {never} */
function unreachable() {
  throw new Refusal(carried("unreachable"));
}

/**
 * @param {string} path
 * @param {RequestInit} [options]
 */
export async function request(path, options) {
  const response = await fetch(addressOf(path), options).catch(unreachable);
  if (response.ok) return response;
  // The server explains itself in plain text. Anything else is a proxy's page, or a crash.
  if (!response.headers.get("Content-Type")?.startsWith("text/plain")) unreachable();
  throw new Refusal(await response.text());
}

/**
 * @param {string} path
 * @param {RequestInit} [options]
 */
export const requestJson = async (path, options) =>
  (await request(path, options)).json().catch(unreachable);

/**
 * A browser's own account of an error is for the console.
 * @param {unknown} error
 */
export function reasonFor(error) {
  if (error instanceof Refusal) return error.message;
  console.error(error);
  return carried("broken");
}

/** @param {unknown} error */
export const notifyOf = (error) => notify(reasonFor(error));
