/* Boundaries, fetched once a level. dashboard/geometry.py describes the encoding. */
"use strict";

hivatlas.shapes = (() => {
  const byLevel = new Map();

  function decode({ ids, scale, rings }) {
    const ring = (steps) => {
      const points = [];
      for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
        x += steps[i];
        y += steps[i + 1];
        points.push(new L.LatLng(y / scale, x / scale));
      }
      return points;
    };
    return new Map(ids.map((id, index) => [id, rings[index].map(ring)]));
  }

  /** A promise of a Map from area id to rings. */
  function load(level) {
    if (!byLevel.has(level)) {
      const path = `geometry/${hivatlas.state.study.key}/${level}.json`;
      const shapes = hivatlas.requestJson(path).then(decode);
      shapes.catch(() => byLevel.delete(level));
      byLevel.set(level, shapes);
    }
    return byLevel.get(level);
  }

  return { load };
})();
