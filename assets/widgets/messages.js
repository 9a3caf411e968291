/* Notices, the progress of a fit, and the reminder that edits are in force. */
"use strict";

(() => {
  const h = React.createElement;
  const { use, say, update } = hivatlas;

  function Notices() {
    const notices = use("notices");
    const dismiss = (text) => update({ notices: notices.filter((other) => other !== text) });
    return h("div", { className: "notices", role: "status" }, notices.map((text) =>
      h("div", { key: text, className: "notice" }, h("p", null, text), h("button", {
        type: "button",
        className: "icon-close",
        "aria-label": say("dismiss"),
        onClick: () => dismiss(text),
      }))));
  }

  function Progress() {
    const { finished, error, text, done, total } = use("progress");
    return h(React.Fragment, null,
      error && h("div", { className: "strip strip-failed", role: "alert" }, error),
      !finished && h("div", { className: "strip strip-progress" },
        h("progress", { value: done, max: total || 1, "aria-label": say("fitting") }),
        h("span", null, text)));
  }

  function Edits() {
    const { edit } = use("view");
    if (!edit.length) return null;
    const ids = edit.map(hivatlas.view.editedArea);
    return h("div", { className: "strip strip-edited" },
      h("span", null, h("strong", null, say("editsInForce")), " ", say("editsExplained")),
      ids.map((area) => h(hivatlas_widgets.AreaLink, { key: area, area, changes: { tab: "edit" } })),
      h(hivatlas_widgets.ViewButton, { changes: { edit: [] }, className: "link push" },
        say("removeEdits")));
  }

  Object.assign(hivatlas_widgets, { Edits, Notices, Progress });
})();
