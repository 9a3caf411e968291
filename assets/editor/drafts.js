/* Each district's edit in the making. The server reads and checks it: dashboard/editor/routes.py. */
"use strict";

hivatlas.drafts = (() => {
  const { state, update } = hivatlas;
  // Each request carries the draft that the one before it returned, so they go one at a time.
  let turn = Promise.resolve();
  update({ drafts: {} });

  const isOf = (area) => (code) => hivatlas.view.editedArea(code) === area;
  /** The code of the district's edit in the URL, if it has one. */
  const inForce = (area, codes = state.view.edit) => codes.find(isOf(area));

  function set(area, changes) {
    update({ drafts: { ...state.drafts, [area]: { ...state.drafts[area], ...changes } } });
  }

  async function exchange(area, { file, fresh, ...request }) {
    const before = fresh ? {} : state.drafts[area];
    const { code, mode, faults } = before;
    const body = new FormData();
    body.set("draft", JSON.stringify({ code, mode, faults, ...request }));
    if (file) body.set("file", file);
    const query = hivatlas.view.query(["within", "area", "edit"], { ...state.view, area });
    const response = await hivatlas.request(`data/draft?${query}`, { method: "POST", body });
    const answer = await response.json();
    const differs = (row) => before.rows &&
      JSON.stringify(row) !== JSON.stringify(before.rows.find(({ year }) => year === row.year));
    const changed = answer.rows.filter(differs);
    set(area, {
      ...answer,
      mode: fresh ? answer.mode : state.drafts[area].mode, // it may have been switched meanwhile
      from: inForce(area, answer.edits),
      reveal: changed.find((row) => row.fault) ?? changed.find((row) => row.edited),
      error: null,
      refusal: null,
    });
    if (request.run) hivatlas.view.change({ edit: answer.edits });
  }

  /** Resolves once the draft is up to date, or holds the reason why not. */
  function send(area, request = {}) {
    const fail = ({ message }) => set(area, { [request.run ? "refusal" : "error"]: message });
    turn = turn.then(() => exchange(area, request)).catch(fail);
    return turn;
  }

  /** A draft outlives a visit to another district, but not Back or a reset of its edit. */
  function load(area) {
    const draft = state.drafts[area];
    return send(area, { fresh: !draft?.rows || draft.from !== inForce(area) });
  }

  async function reset(area) {
    await turn;
    hivatlas.view.change({ edit: state.view.edit.filter((code) => !isOf(area)(code)) });
    return send(area, { fresh: true });
  }

  return { inForce, load, reset, send, set };
})();
