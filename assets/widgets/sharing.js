/* Downloads and links. */

import * as areas from "../model/areas.js";
import { BASE, notifyOf, request } from "../model/server.js";
import { notify } from "../model/state.js";
import * as current from "../model/view.js";
import { say } from "../model/words.js";
import { h, useElement, usePart } from "./react.js";

/** @param {Response} response */
function fileName(response) {
  const header = response.headers.get("Content-Disposition") ?? "";
  const encoded = /filename\*=UTF-8''([^;]+)/.exec(header);
  return encoded ? decodeURIComponent(encoded[1]) : /filename="?([^";]+)/.exec(header)?.[1];
}

/**
 * An ordinary link to `download/FILE`, but a click waits in the page, where a refusal can be read.
 * @param {{file: string, children: Children, label?: string, changes?: Partial<View>,
 *   className?: string}} properties
 */
export function Download({ file, children, label, changes, className = "chip" }) {
  const view = current.changed(usePart("view"), changes ?? {});
  const [waiting, setWaiting] = React.useState(false);
  const path = `download/${file}?${current.query(undefined, view)}`;
  /** @param {React.MouseEvent} event */
  async function onClick(event) {
    event.preventDefault();
    if (waiting) return;
    setWaiting(true);
    try {
      const response = await request(path);
      const href = URL.createObjectURL(await response.blob());
      Object.assign(document.createElement("a"), { href, download: fileName(response) }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      notifyOf(error);
    }
    setWaiting(false);
  }
  const href = BASE + path;
  return h("a", { href, className, onClick, "aria-label": label, "aria-busy": waiting }, children);
}

/**
 * A button with a panel under it, which Escape or a click elsewhere closes.
 * @param {{label: string, icon: string, children: Children}} properties
 */
export function Menu({ label, icon, children }) {
  const [open, setOpen] = React.useState(false);
  const menu = useElement(HTMLDivElement);
  React.useEffect(() => {
    /** @param {Event} event */
    const close = ({ target }) =>
      menu.current.contains(/** @type {Node} */ (target)) || setOpen(false);
    document.addEventListener("pointerdown", close);
    document.addEventListener("focusin", close);
    return () => {
      document.removeEventListener("pointerdown", close);
      document.removeEventListener("focusin", close);
    };
  }, []);
  /** @param {React.KeyboardEvent} event */
  const onKeyDown = ({ key }) => {
    if (key !== "Escape") return;
    setOpen(false);
    menu.current.querySelector("button")?.focus();
  };
  return h(
    "div",
    { className: "menu", ref: menu, onKeyDown },
    h(
      "button",
      {
        type: "button",
        className: `button icon-${icon}`,
        "aria-expanded": open,
        onClick: () => setOpen(!open),
      },
      h("span", null, label),
    ),
    open && h("div", { className: "popup" }, children),
  );
}

export function ShareLink() {
  usePart("view");
  const [copied, setCopied] = React.useState("");
  const box = useElement(HTMLInputElement);
  const link = current.link();
  async function copy() {
    box.current.select();
    // Browsers keep the clipboard interface from pages served over plain HTTP.
    if (navigator.clipboard) await navigator.clipboard.writeText(link);
    else document.execCommand("copy");
    setCopied(link);
  }
  const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  return h(
    "div",
    { className: "share" },
    h("p", null, say("shareExplained")),
    h(
      "div",
      null,
      h("input", { ref: box, readOnly: true, value: link, "aria-label": say("link") }),
      h(
        "button",
        {
          type: "button",
          className: "button primary",
          onClick: () => copy().catch(() => notify(say("copyByHand"))),
        },
        say(copied === link ? "copied" : "copy"),
      ),
    ),
    local && h("p", { className: "muted" }, say("shareLocal")),
  );
}

/** Names the area whose panel is open. */
export function SelectedName() {
  return areas.get(usePart("view").area).name;
}
