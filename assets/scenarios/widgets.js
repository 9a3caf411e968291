/* The Scenarios tab's forms, and the strip that says a scenario is in force or on its way. */

import * as areas from "../model/areas.js";
import { Refusal, reasonFor, requestJson } from "../model/server.js";
import { notify } from "../model/state.js";
import * as current from "../model/view.js";
import { say } from "../model/words.js";
import { ViewButton } from "../widgets/controls.js";
import { h, useElement, usePart } from "../widgets/react.js";
import { cancel } from "./running.js";

/**
 * @typedef {object} Field As dashboard/scenarios/forms.py describes it.
 * @property {string} name
 * @property {string} label
 * @property {"text" | "area" | "select" | "file"} kind
 * @property {string} [value]
 * @property {string} [hint]
 * @property {[string, string][]} [choices]
 * @property {string[]} [only] The rules that it belongs to.
 * @property {boolean} [wide]
 */

/**
 * The area follows the selected one until something else is typed.
 * @param {{question: string, fields: Field[], go: string, choose: string, clear: string,
 *   mostBytes: number, tooLarge: string}} properties
 */
export function ScenarioForm({ question, fields, go, choose, clear, mostBytes, tooLarge }) {
  const view = usePart("view");
  const id = React.useId();
  const form = useElement(HTMLFormElement);
  const [typed, setTyped] = React.useState(/** @type {Record<string, string>} */ ({}));
  const [refusal, setRefusal] = React.useState("");
  const [busy, setBusy] = React.useState(false);
  React.useEffect(() => setTyped(({ area: _, ...others }) => others), [view.area]);

  /** @param {React.FormEvent} event */
  async function onSubmit(event) {
    event.preventDefault();
    if (busy) return;
    const body = new FormData(form.current);
    if (typed.area === undefined) body.set("area", view.area); // its name may have namesakes
    setBusy(true);
    try {
      const file = body.get("file");
      if (file instanceof File && file.size > mostBytes) throw new Refusal(tooLarge);
      const path = `data/${question}?${current.query()}`;
      const { area, changes, notices } = await requestJson(path, { method: "POST", body });
      setRefusal("");
      notices.forEach(notify);
      current.goTo(area, changes);
    } catch (error) {
      setRefusal(reasonFor(error));
    }
    setBusy(false);
  }

  /** @param {Field} field */
  function control({ name, kind, value, hint, choices = [] }) {
    /** @param {{target: {value: string}}} event */
    const onChange = ({ target }) => setTyped({ ...typed, [name]: target.value });
    const shared = { id: id + name, name, onChange };
    if (kind === "select") {
      const options = choices.map(([key, text]) => h("option", { key, value: key }, text));
      return h("select", shared, options);
    }
    if (kind === "file") {
      const forget = () => {
        /** @type {HTMLInputElement} */ (form.current.elements.namedItem(name)).value = "";
        setTyped({ ...typed, [name]: "" });
      };
      const remove = h("button", { type: "button", className: "link", onClick: forget }, clear);
      // The browser's own button would speak the browser's language.
      const input = h("input", { ...shared, type: "file" });
      const chosen = typed[name]?.split("\\").pop();
      return h(
        "div",
        { className: "file" },
        h("span", { className: "button" }, h("span", null, chosen || choose), input),
        chosen && remove,
      );
    }
    const text = typed[name] ?? (kind === "area" ? areas.get(view.area).name : (value ?? ""));
    const plain = { type: "text", autoComplete: "off", placeholder: hint };
    return h("input", { ...shared, ...plain, value: text });
  }

  const rule = typed.rule ?? "lose";
  return h(
    "form",
    { className: "scenario-form", hidden: view.question !== question, ref: form, onSubmit },
    fields.map((field) =>
      h(
        "div",
        {
          key: field.name,
          className: `field ${field.kind === "file" ? "whole" : field.wide ? "wide" : ""}`,
          hidden: field.only && !field.only.includes(rule),
        },
        h("label", { htmlFor: id + field.name }, field.label),
        control(field),
      ),
    ),
    h("button", { type: "submit", className: "button primary", "aria-busy": busy }, go),
    refusal && h("p", { className: "refusal", role: "alert" }, refusal),
  );
}

export function ScenarioStrip() {
  const { scenario } = usePart("view");
  const running = usePart("running");
  if (running?.text) {
    return h(
      "div",
      { className: "strip strip-progress" },
      h("progress", { value: running.done, max: running.total || 1, "aria-label": running.text }),
      h("span", null, running.text),
      h("button", { type: "button", className: "link push", onClick: cancel }, say("cancel")),
    );
  }
  if (!scenario.length) return null;
  return h(
    "div",
    { className: "strip strip-edited" },
    h("span", null, h("strong", null, say("scenarioInForce")), " ", say("scenarioExplained")),
    h(
      ViewButton,
      { changes: { tab: "scenarios", question: "scenario" }, className: "link" },
      say("scenarioRules"),
    ),
    h(ViewButton, { changes: { scenario: [] }, className: "link push" }, say("removeScenario")),
  );
}
