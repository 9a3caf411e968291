/* The ART editor around its grid: presets, upload, the two modes, and the choice of a result. */
"use strict";

(() => {
  const h = React.createElement;
  const { use, drafts, ArtGrid } = hivatlas;
  const SHARE_LOST = "20";
  const COVERAGE_GOAL = "90";

  function Field({ label, control, ...properties }) {
    const id = React.useId();
    return h("div", { className: "field" },
      h("label", { htmlFor: id }, label), h(control, { id, ...properties }));
  }

  function Presets({ presets, future, words, send }) {
    const [choice, setChoice] = React.useState({
      name: presets[0][0], reach: future.at(-1), lose: future[0], share: SHARE_LOST, goal: COVERAGE_GOAL,
    });
    const { name } = choice, share = name === "reach" ? choice.goal : choice.share;
    const field = (key, label, control, properties) => h(Field, {
      label,
      control,
      value: choice[key],
      onChange: ({ target }) => setChoice({ ...choice, [key]: target.value }),
      ...properties,
    });
    const options = (pairs) =>
      ({ children: pairs.map(([value, text]) => h("option", { key: value, value }, text)) });
    const years = options(future.map((year) => [year, year]));
    function onSubmit(event) {
      event.preventDefault();
      send({ action: { kind: "preset", name, share, year: Number(choice[name] ?? 0) } });
    }
    return h("form", { className: "presets", onSubmit },
      field("name", words.preset, "select", options(presets)),
      name === "reach" && field("goal", words.share, "input", { type: "text", inputMode: "decimal" }),
      name === "reach" && field("reach", words.byYear, "select", years),
      name === "lose" && field("share", words.share, "input", { type: "text", inputMode: "decimal" }),
      name === "lose" && field("lose", words.fromYear, "select", years),
      h("button", { className: "button" }, words.fillIn));
  }

  function Upload({ area, mostBytes, words }) {
    const input = React.useRef();
    async function onChange({ target }) {
      const [file] = target.files;
      if (file?.size > mostBytes) drafts.set(area, { error: words.tooLarge });
      else if (file) await drafts.send(area, { file });
      target.value = ""; // so that the same file, once mended, can be chosen again
    }
    const onClick = () => input.current.click();
    return h(React.Fragment, null,
      h("button", { type: "button", className: "link", onClick }, words.upload),
      h("input", { ref: input, type: "file", accept: ".csv,.tsv,.txt,.xlsx", hidden: true, onChange }));
  }

  function Figures({ draft, ...properties }) {
    const { area, words } = properties;
    const send = (request) => drafts.send(area, request);
    return h("section", { className: "art-figures" },
      h("div", null,
        h("h3", { className: "step" }, words.figures),
        h("p", { className: "hint" }, words.hint, " ", h(Upload, properties), " ", words.uploadExplained)),
      h(Presets, { ...properties, send }),
      draft.error
        ? h("p", { className: "refusal", role: "alert" }, draft.error)
        : h("p", { className: "filled", role: "status" }, draft.notices.join(" ")),
      h(ArtGrid, { ...properties, rows: draft.rows, reveal: draft.reveal, send }),
      h("p", { className: "note" }, words.columnsExplained));
  }

  function Run({ draft, area, modes, words }) {
    const [running, setRunning] = React.useState(false);
    const chosen = draft.planOnly ? "what_if" : draft.mode;
    function choose(mode) {
      drafts.set(area, { mode });
      drafts.send(area);
    }
    async function run({ currentTarget }) {
      if (running) return;
      currentTarget.focus(); // Safari does not, and the cell being typed in must be left first
      setRunning(true);
      await drafts.send(area, { run: true });
      setRunning(false);
    }
    const reset = () => drafts.reset(area);
    return h("section", { className: "art-run", "data-pending": draft.pending },
      h("h3", { className: "step" }, words.meaning),
      h("div", { className: "modes", role: "radiogroup", "aria-label": words.meaning },
        modes.map(([mode, name, explained]) => h("label", { key: mode },
          h("input", {
            type: "radio",
            name: "mode",
            checked: mode === chosen,
            disabled: draft.planOnly && mode !== chosen,
            onChange: () => choose(mode),
          }),
          h("span", null, h("b", null, name), " ", explained)))),
      h("p", { className: "hint" }, draft.planOnly ? words.planOnly : words.opposite),
      h("div", { className: "run" },
        h("button", { type: "button", className: "button primary", "aria-busy": running, onClick: run },
          modes.find(([mode]) => mode === chosen)[3]),
        h("button", { type: "button", className: "button", onClick: reset }, words.reset),
        h("p", { role: "status" },
          running ? words.working : draft.status, " ", h("b", null, draft.leftOut))),
      draft.refusal && h("p", { className: "refusal", role: "alert" }, draft.refusal));
  }

  function ArtEditor(properties) {
    const { area } = properties;
    const view = use("view");
    const draft = use("drafts")[area];
    const inForce = drafts.inForce(area, view.edit);
    const { version } = use("progress");
    const load = () => void drafts.load(area);
    React.useEffect(load, [area, version]);
    React.useEffect(() => {
      if (draft?.rows && draft.from !== inForce) load();
    }, [inForce]);

    if (draft?.error && !draft.rows) {
      return h("div", { className: "message", role: "alert" }, h("p", null, draft.error),
        h("button", { type: "button", className: "button", onClick: load }, hivatlas.say("retry")));
    }
    if (!draft?.rows) return h("div", { className: "skeleton tall" });
    return h(React.Fragment, { key: area },
      h(Figures, { ...properties, draft }), h(Run, { ...properties, draft }));
  }

  /** The result for one area at a time: the district, its province or its country. */
  function Outcomes({ children, store, edits, title, label, areas, warnings }) {
    const [chosen, setChosen] = React.useState(areas[0]);
    React.useEffect(() => {
      setChosen(areas[0]);
      // As far as the button and no further, so that the next try is one click away.
      if (document.activeElement.closest(".run")) document.querySelector(".run").scrollIntoView();
    }, [edits, areas]);
    function choose(area) {
      setChosen(area);
      const query = hivatlas.view.query(["within", "area", "edit"], { ...hivatlas.state.view, area });
      dash_clientside.set_props(store, { data: { query, at: Date.now() } });
    }
    return h("div", { className: "outcomes" },
      h("div", { className: "outcomes-top" },
        h("h3", { className: "step" }, title),
        areas.length > 1 && h("div", { className: "segments", role: "group", "aria-label": label },
          areas.map((area) => h("button", {
            key: area,
            type: "button",
            "aria-pressed": area === chosen,
            onClick: () => choose(area),
          }, hivatlas.areas.get(area).name)))),
      warnings.length > 0 && h("ul", { className: "warnings" },
        warnings.map((text) => h("li", { key: text }, text))),
      children);
  }

  Object.assign(hivatlas_widgets, { ArtEditor, Outcomes });
})();
