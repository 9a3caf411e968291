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
    const marks = { hatched: new Set(layer.hatched), edited: new Set(layer.edited) };
    return { ...layer, ...marks, rows, figures: {} };
  }

  /** The tooltips' numbers weigh ten times the colours, so they follow once the map is drawn. */
  async function fetchFigures(key, query, into) {
    if (into.texts || key !== wanted) return;
    try {
      Object.assign(into, await hivatlas.requestJson(`data/figures?${query}`));
      update({ hover: state.hover && { ...state.hover } });
    } catch (error) {
      hivatlas.notify(error.message);
    }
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
      if (key !== wanted) return;
      update({ layer: { ...layer, shapes, level, within }, loading: false });
      requestAnimationFrame(() => setTimeout(() => fetchFigures(key, query, layer.figures)));
    } catch (error) {
      if (key === wanted) update({ layer: null, failure: error.message, loading: false });
    }
  }

  function retry() {
    wanted = undefined;
    refresh();
  }

  const cellOf = (layer, id) =>
    layer.rows.get(id) * state.study.yearCount + hivatlas.view.yearIndex(state.view);

  /** An area's colour in the year on view. */
  function colour(layer, id) {
    return (layer.swatches[layer.classes[cellOf(layer, id)]] ?? layer.noEstimate).colour;
  }

  /** Its mean, lower and upper bound as text; none of them while they are on their way. */
  function figures(layer, id) {
    const { texts, codes } = layer.figures;
    if (!texts) return [];
    const at = 3 * cellOf(layer, id);
    return [texts[codes[at]] ?? layer.noEstimate.label, texts[codes[at + 1]], texts[codes[at + 2]]];
  }

  hivatlas.watch(["view", "progress"], refresh);
  return { colour, figures, retry };
})();
