/* Notices, the progress of a fit, and the reminder that edits are in force. */

import { update } from "../model/state.js";
import * as current from "../model/view.js";
import { say } from "../model/words.js";
import { AreaLink, ViewButton } from "./controls.js";
import { h, usePart } from "./react.js";

export function Notices() {
  const notices = usePart("notices");
  /** @param {string} text */
  const dismiss = (text) => update({ notices: notices.filter((other) => other !== text) });
  return h(
    "div",
    { className: "notices", role: "status" },
    notices.map((text) =>
      h(
        "div",
        { key: text, className: "notice" },
        h("p", null, text),
        h("button", {
          type: "button",
          className: "icon-close",
          "aria-label": say("dismiss"),
          onClick: () => dismiss(text),
        }),
      ),
    ),
  );
}

export function Progress() {
  const { finished, error, text, done, total } = usePart("progress");
  return h(
    React.Fragment,
    null,
    error && h("div", { className: "strip strip-failed", role: "alert" }, error),
    !finished &&
      h(
        "div",
        { className: "strip strip-progress" },
        h("progress", { value: done, max: total || 1, "aria-label": say("fitting") }),
        h("span", null, text),
      ),
  );
}

/** @param {{children?: React.ReactNode}} props */
export function Edits({ children }) {
  const { edit } = usePart("view");
  if (!edit.length) return null;
  const ids = edit.map(current.editedArea);
  return h(
    "div",
    { className: "strip strip-edited" },
    h("span", null, h("strong", null, say("editsInForce")), " ", say("editsExplained")),
    ids.map((area) => h(AreaLink, { key: area, area, changes: { tab: "edit" } })),
    h(ViewButton, { changes: { edit: [] }, className: "link push" }, say("removeEdits")),
    children,
  );
}
