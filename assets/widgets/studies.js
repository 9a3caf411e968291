/* The ways from the map to the Studies pages. */

import { BASE, notifyOf, requestJson } from "../model/server.js";
import { query } from "../model/view.js";
import { h, usePart } from "./react.js";

/** @param {{example: string, title: string, children: React.ReactNode}} props */
export function ExampleButton({ example, title, children }) {
  const start = () =>
    requestJson("studies/example", {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-Requested-With": "hivatlas" },
      body: JSON.stringify({ name: example }),
    }).then(({ go }) => location.assign(go), notifyOf);
  return h("button", { type: "button", className: "link", title, onClick: start }, children);
}

/** @param {{children: React.ReactNode}} props */
export function KeepEdits({ children }) {
  const href = `${BASE}studies-keep?${query(undefined, usePart("view"))}`;
  return h("a", { className: "link", href }, children);
}
