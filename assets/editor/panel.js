/* The ART editor around its grid: presets, upload, and the two modes. */

import * as drafts from "../model/drafts.js";
import { reasonFor } from "../model/server.js";
import { state } from "../model/state.js";
import { say } from "../model/words.js";
import { h, useElement, usePart } from "../widgets/react.js";
import { ArtGrid } from "./grid.js";
import { fetchAhead, queryOf, resultOf } from "./results.js";

/**
 * As dashboard/editor/form.py sends them.
 * @typedef {object} Form
 * @property {string} area
 * @property {number[]} future
 * @property {[age: string, text: string][]} ages
 * @property {[name: string, text: string][]} presets
 * @property {[mode: string, name: string, explained: string, run: string][]} modes
 * @property {number} mostBytes
 * @property {Words} words
 */

/**
 * `editsIfRun` are the view's, with the draft in force. They are `showing` while it is being run.
 * @typedef {Draft & {editsIfRun?: string[] | null, showing?: string[]}} RunDraft
 */

const SHARE_LOST = "20";
const COVERAGE_GOAL = "90";
const STILL_MS = 150; // of a draft, after which its result is fetched ahead

/** Resolves once the last change to a draft has been answered. */
let changed = Promise.resolve();

/**
 * @param {string} area
 * @param {DraftRequest} [request]
 */
function change(area, request) {
  changed = drafts.send(area, request);
  return changed;
}

/**
 * @param {string} area
 * @param {Partial<RunDraft>} changes
 */
const setRun = (area, changes) => drafts.set(area, changes);

/**
 * None if the view's own edits have changed since the draft's last answer.
 * @param {RunDraft} draft
 */
const editsIfRun = (draft) =>
  String(draft.edits) === String(state.view.edit) ? draft.editsIfRun : null;

const nextFrame = () => new Promise((next) => requestAnimationFrame(() => setTimeout(next)));

/**
 * The curves come first. The address, the map and the rest of the page follow once they are drawn.
 * @param {string} area
 */
async function runDraft(area) {
  await changed;
  const edits = editsIfRun(/** @type {RunDraft} */ (state.drafts[area]));
  try {
    if (edits) {
      await resultOf(queryOf(area, edits));
      setRun(area, { showing: edits });
      if (!document.hidden) await nextFrame();
    }
    await drafts.send(area, { run: true });
  } catch (error) {
    drafts.set(area, { refusal: reasonFor(error) });
  }
  setRun(area, { showing: undefined });
}

/** @param {{label: string, control: "input" | "select"} & React.AllHTMLAttributes<HTMLElement>} properties */
function Field({ label, control, ...properties }) {
  const id = React.useId();
  return h(
    "div",
    { className: "field" },
    h("label", { htmlFor: id }, label),
    h(control, { id, ...properties }),
  );
}

/** @param {Form & {send: (request: DraftRequest) => void}} properties */
function Presets({ presets, future, words, send }) {
  const [choice, setChoice] = React.useState(
    /** @type {Record<string, string | number | undefined>} */ ({
      name: "",
      reach: future.at(-1),
      lose: future[0],
      share: SHARE_LOST,
      goal: COVERAGE_GOAL,
    }),
  );
  const name = String(choice.name);
  const share = name === "reach" ? choice.goal : choice.share;
  /**
   * @param {string} key
   * @param {string} label
   * @param {"input" | "select"} control
   * @param {object} properties
   */
  const field = (key, label, control, properties) =>
    h(Field, {
      label,
      control,
      value: choice[key],
      onChange: (/** @type {React.ChangeEvent<HTMLInputElement>} */ { target }) =>
        setChoice({ ...choice, [key]: target.value }),
      ...properties,
    });
  /** @param {(string | number)[][]} pairs */
  const options = (pairs) => ({
    children: pairs.map(([value, text]) => h("option", { key: value, value }, text)),
  });
  const years = options(future.map((year) => [year, year]));
  /** @param {React.FormEvent} event */
  function onSubmit(event) {
    event.preventDefault();
    send({ action: { kind: "preset", name, share, year: Number(choice[name] ?? 0) } });
  }
  return h(
    "form",
    { className: "presets", onSubmit },
    field("name", words.preset, "select", options([["", words.choose], ...presets])),
    name === "reach" && field("goal", words.share, "input", { type: "text", inputMode: "decimal" }),
    name === "reach" && field("reach", words.byYear, "select", years),
    name === "lose" && field("share", words.share, "input", { type: "text", inputMode: "decimal" }),
    name === "lose" && field("lose", words.fromYear, "select", years),
    name && h("button", { className: "button" }, words.fillIn),
  );
}

/** @param {Form} properties */
function Upload({ area, mostBytes, words }) {
  const input = useElement(HTMLInputElement);
  /** @param {React.ChangeEvent<HTMLInputElement>} event */
  async function onChange({ target }) {
    const file = target.files?.[0];
    if (file && file.size > mostBytes) drafts.set(area, { error: words.tooLarge });
    else if (file) await change(area, { file });
    target.value = ""; // so that the same file, once mended, can be chosen again
  }
  const onClick = () => input.current.click();
  return h(
    React.Fragment,
    null,
    h("button", { type: "button", className: "link", onClick }, words.upload),
    h("input", {
      ref: input,
      type: "file",
      accept: ".csv,.tsv,.txt,.xlsx",
      hidden: true,
      onChange,
    }),
  );
}

/** @param {Form & {draft: Draft}} properties */
function Entries({ draft, ...properties }) {
  const { area, ages, words } = properties;
  const mapsCoverage = usePart("view").indicator === "art_coverage";
  /** @param {DraftRequest} request */
  const send = (request) => change(area, request);
  return h(
    "section",
    { className: "art-entries" },
    h(
      "div",
      null,
      h("h3", { className: "step" }, words.entries),
      h(
        "p",
        { className: "hint" },
        words.hint,
        " ",
        h(Upload, properties),
        " ",
        words.uploadExplained,
      ),
    ),
    h(
      "div",
      { className: "field ages", role: "group", "aria-label": words.ages },
      h("span", { "aria-hidden": true }, words.ages),
      h(
        "div",
        { className: "segments" },
        ages.map(([age, text]) =>
          h(
            "button",
            {
              key: age,
              type: "button",
              "aria-pressed": age === draft.age,
              onClick: () => send({ action: { kind: "ages", age } }),
            },
            text,
          ),
        ),
      ),
    ),
    h(Presets, { ...properties, send }),
    draft.error
      ? h("p", { className: "refusal", role: "alert" }, draft.error)
      : h("p", { className: "filled", role: "status" }, draft.notices.join(" ")),
    h(ArtGrid, { words, columns: draft.columns, rows: draft.rows, reveal: draft.reveal, send }),
    h("p", { className: "note" }, draft.columnsExplained, mapsCoverage && ` ${words.midYear}`),
  );
}

/** @param {Form & {draft: RunDraft}} properties */
function Run({ draft, area, modes, words }) {
  const [running, setRunning] = React.useState(false);
  const edits = editsIfRun(draft);
  const ahead = edits && queryOf(area, edits);
  React.useEffect(() => {
    const timer = ahead ? setTimeout(() => fetchAhead(ahead), STILL_MS) : undefined;
    return () => clearTimeout(timer);
  }, [ahead]);
  const chosen = draft.planOnly ? "what_if" : draft.mode;
  /** @param {string} mode */
  function choose(mode) {
    drafts.set(area, { mode });
    change(area);
  }
  /** @param {React.MouseEvent<HTMLButtonElement>} event */
  async function run({ currentTarget }) {
    if (running) return;
    currentTarget.focus(); // Safari does not, and the cell being typed in must be left first
    setRunning(true);
    await runDraft(area);
    setRunning(false);
  }
  const reset = () => drafts.reset(area);
  return h(
    "section",
    { className: "art-run", "data-pending": draft.pending && !draft.showing },
    h("h3", { className: "step" }, words.meaning),
    h(
      "div",
      { className: "modes", role: "radiogroup", "aria-label": words.meaning },
      modes.map(([mode, name, explained]) =>
        h(
          "label",
          { key: mode },
          h("input", {
            type: "radio",
            name: "mode",
            checked: mode === chosen,
            disabled: draft.planOnly && mode !== chosen,
            onChange: () => choose(mode),
          }),
          h("span", null, h("b", null, name), " ", explained),
        ),
      ),
    ),
    h("p", { className: "hint" }, draft.planOnly ? words.planOnly : words.opposite),
    h(
      "div",
      { className: "run" },
      h(
        "button",
        { type: "button", className: "button primary", "aria-busy": running, onClick: run },
        modes.find(([mode]) => mode === chosen)?.[3],
      ),
      h("button", { type: "button", className: "button", onClick: reset }, words.reset),
      h(
        "p",
        { role: "status" },
        running ? words.working : draft.status,
        " ",
        h("b", null, draft.leftOut),
      ),
    ),
    draft.refusal && h("p", { className: "refusal", role: "alert" }, draft.refusal),
  );
}

/** @param {Form} properties */
export function ArtEditor(properties) {
  const { area } = properties;
  const view = usePart("view");
  const draft = usePart("drafts")[area];
  const inForce = drafts.inForce(area, view.edit);
  const { version } = usePart("progress");
  const load = () => void drafts.load(area);
  React.useEffect(load, [area, version]);
  React.useEffect(() => {
    if (draft?.rows && draft.from !== inForce) load();
  }, [inForce]);

  if (draft?.error && !draft.rows) {
    return h(
      "div",
      { className: "message", role: "alert" },
      h("p", null, draft.error),
      h("button", { type: "button", className: "button", onClick: load }, say("retry")),
    );
  }
  if (!draft?.rows) return h("div", { className: "skeleton tall" });
  return h(
    React.Fragment,
    { key: area },
    h(Entries, { ...properties, draft }),
    h(Run, { ...properties, draft }),
  );
}
