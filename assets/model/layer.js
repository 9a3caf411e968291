/* The map's numbers: fetched once for all years, and kept for the way back. */
"use strict";

hivatlas.layer = (() => {
  const { state, update } = hivatlas;
  const PARAMETERS = ["indicator", "level", "within", "statistic", "target", "edit"];
  const MOST_KEPT = 8;
  const kept = new Map();
  let wanted;

  async function fetchLayer(query) {
    const layer = await hivatlas.requestJson(`data/layer?${query}`);
    if (layer.baseline !== state.progress.version) hivatlas.progress.check();
    const rows = new Map(layer.ids.map((id, row) => [id, row]));
    return { ...layer, rows, hatched: new Set(layer.hatched), edited: new Set(layer.edited) };
  }

  function cached(key, query) {
    if (!kept.has(key)) {
      kept.set(key, fetchLayer(query));
      kept.get(key).catch(() => kept.delete(key));
      if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value);
    }
    return kept.get(key);
  }

  /** Numbers and boundaries go to the map together, whichever of them arrives last. */
  async function refresh() {
    if (!state.view) return;
    const query = hivatlas.view.query(PARAMETERS);
    const key = `${query} ${state.progress.version}`;
    if (key === wanted) return;
    const quietly = wanted?.startsWith(`${query} `); // only a country has finished
    wanted = key;
    const { level, within } = state.view;
    update({ loading: !quietly || state.loading, failure: null });
    try {
      const [layer, shapes] = await Promise.all([cached(key, query), hivatlas.shapes.load(level)]);
      if (key === wanted) update({ layer: { ...layer, shapes, level, within }, loading: false });
    } catch (error) {
      if (key === wanted) update({ layer: null, failure: error.message, loading: false });
    }
  }

  function retry() {
    wanted = undefined;
    refresh();
  }

  /** What the layer holds for an area in the year on view: its colour and its figures as text. */
  function cell(layer, id) {
    const at = layer.rows.get(id) * state.study.yearCount + hivatlas.view.yearIndex(state.view);
    const text = (column) => layer.texts[layer[column]?.[at]];
    return {
      colour: layer.swatches[layer.classes[at]]?.colour ?? layer.noEstimate.colour,
      mean: text("mean"),
      lower: text("lower"),
      upper: text("upper"),
    };
  }

  hivatlas.watch(["view", "progress"], refresh);
  return { cell, retry };
})();
