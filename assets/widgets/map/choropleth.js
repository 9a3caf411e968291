/* Shows the layer on dash-leaflet's map, and answers the pointer. */
"use strict";

hivatlas.choropleth = (() => {
  const { state, update, areas } = hivatlas;
  const MARGIN = 12;
  const outlined = {};
  let map, sheets, names, outlines, followsFrame, paintedYear;
  let drawn; // the layer on the map
  let scene; // its shapes, and those around it

  const shapesOf = (ids) => [...ids].map((id) => drawn.shapes.get(id));
  const sameAreas = (a, b) => a?.level === b?.level && a?.within === b?.within;

  function paintColours(pen, pathsOf) {
    paintedYear = state.view.year;
    const coloured = new Map();
    for (const id of drawn?.ids ?? []) {
      const colour = hivatlas.layer.colour(drawn, id);
      if (!coloured.has(colour)) coloured.set(colour, []);
      coloured.get(colour).push(drawn.shapes.get(id));
    }
    hivatlas.painting.colours(pen, pathsOf, coloured);
  }

  function paintMarks(pen, pathsOf) {
    if (!drawn) return;
    hivatlas.painting.marks(pen, pathsOf, {
      neighbours: [...scene.neighbours.values()],
      shapes: [...scene.shapes.values()],
      borders: scene.borders,
      hatched: shapesOf(drawn.hatched),
      edited: shapesOf(drawn.edited),
    });
  }

  /** Borders of higher levels, and the neighbours of the area on view: neither holds up the colours. */
  async function loadSurroundings({ within, level }, into) {
    const { load } = hivatlas.shapes;
    const higher = [...areas.get(within).levels].filter((other) => other < level);
    const borders = await Promise.all(higher.map(load));
    for (const above of areas.path(within).filter((area) => area.parent)) {
      const shapes = await load(above.level);
      for (const { id } of above.parent.children.filter((area) => area !== above)) {
        into.neighbours.set(id, shapes.get(id));
      }
    }
    into.borders = borders.map((shapes) =>
      [...shapes].filter(([id]) => areas.contains(within, id)).map(([, shape]) => shape));
    if (into === scene) sheets.marks.repaint();
  }

  function areaAt(latLng) {
    if (!drawn) return undefined;
    const [point, scale] = [map.project(latLng, 0), map.getZoomScale(map.getZoom(), 0)];
    return [...scene.shapes, ...scene.neighbours].find(([, shape]) => shape.contains(point, scale))?.[0];
  }

  function hover({ latlng, containerPoint }) {
    const id = areaAt(latlng);
    map.getContainer().style.cursor = id ? "pointer" : "";
    if (id || state.hover) update({ hover: id ? { id, ...containerPoint } : null });
  }

  /** A click selects an area; a second click opens it, if anything lies inside. */
  function click({ latlng }) {
    const id = areaAt(latlng);
    const { area, tab } = state.view;
    if (!id) return;
    if (scene.neighbours.has(id) || (id === area && areas.get(id).children.length)) {
      hivatlas.view.goTo(id);
    } else {
      hivatlas.view.change({ area: id, tab: tab === "about" ? "area" : tab });
    }
  }

  /** Whether the legend would hide an area, were the map centred on `bounds`. */
  function wouldCover(legend, bounds) {
    if (!legend || getComputedStyle(legend).position !== "absolute") return false;
    const zoom = map.getBoundsZoom(bounds, false, L.point(2 * MARGIN, 2 * MARGIN));
    const corners = [bounds.getNorthWest(), bounds.getSouthEast()];
    const origin = L.bounds(corners.map((corner) => map.project(corner, zoom)))
      .getCenter().subtract(map.getSize().divideBy(2));
    const place = (x, y) => origin.add([x, y]).divideBy(map.getZoomScale(zoom, 0));
    const { offsetTop, offsetWidth, offsetHeight } = legend;
    const hidden = L.bounds(place(0, offsetTop), place(offsetWidth, offsetTop + offsetHeight));
    return [...scene.shapes.values()].some((shape) => shape.box.intersects(hidden));
  }

  /** Fit the area on view into the frame, clear of the legend where that lies over the map. */
  function fit() {
    if (!drawn) return;
    const [west, south, east, north] = drawn.bounds;
    const bounds = L.latLngBounds([south, west], [north, east]);
    const legend = document.querySelector(".legend");
    map.options.minZoom = 0;
    const left = MARGIN + (wouldCover(legend, bounds) ? legend.offsetWidth : 0);
    map.fitBounds(bounds, {
      paddingTopLeft: [left, MARGIN],
      paddingBottomRight: [MARGIN, MARGIN],
      animate: false,
    });
    map.options.minZoom = Math.min(3, map.getZoom() - 0.5);
    followsFrame = true;
    // Until it is zoomed, a finger on the map should scroll the page.
    if (matchMedia("(pointer: coarse)").matches) map.dragging.disable();
  }

  function resize() {
    const { clientWidth, clientHeight } = map.getContainer();
    if (!clientWidth || map.getSize().equals([clientWidth, clientHeight])) return;
    map.invalidateSize({ animate: false, pan: !followsFrame });
    if (followsFrame) fit();
  }

  const marksOf = (layer) => layer && JSON.stringify([[...layer.hatched], [...layer.edited]]);

  function draw() {
    const { layer } = state;
    if (!map || (!layer && !state.failure)) return;
    const before = drawn;
    drawn = layer;
    if (layer && !sameAreas(layer, before)) {
      const shapes = new Map(layer.ids.map((id) => [id, layer.shapes.get(id)]));
      scene = { shapes, neighbours: new Map(), borders: [] };
      loadSurroundings(layer, scene).catch((error) => hivatlas.notify(error.message));
      update({ hover: null });
    }
    resize();
    if (layer && layer.within !== before?.within) fit();
    sheets.areas.repaint();
    if (!sameAreas(layer, before) || marksOf(layer) !== marksOf(before)) sheets.marks.repaint();
    drawNames();
    drawOutlines();
    announce();
  }

  const drawNames = () => hivatlas.drawPlaceNames(map, names, drawn?.places ?? []);

  /** Says, once the browser has painted it, what the map shows. */
  function announce() {
    const { view, layer, loading } = state;
    requestAnimationFrame(() => setTimeout(() => {
      if (drawn && drawn === layer && !loading) {
        map.getContainer().dataset.shows =
          [view.indicator, view.level, view.within, view.year].join(" ");
      }
      if (!state.painted) update({ painted: true });
    }));
  }

  async function outline(role, id, styles) {
    const key = JSON.stringify([id, styles]);
    if (outlined[role]?.key === key) return;
    outlined[role]?.group.remove();
    const group = L.layerGroup().addTo(map);
    outlined[role] = { key, group };
    const shapes = id && await hivatlas.shapes.load(areas.get(id).level).catch(() => null);
    if (!shapes) return;
    const shared = { renderer: outlines, fill: false, interactive: false, smoothFactor: 0.4 };
    const rings = shapes.get(id).latLngs();
    styles.forEach((style) => L.polygon(rings, { ...shared, ...style }).addTo(group));
  }

  function drawOutlines() {
    if (!map) return;
    const { EDITED, INK } = hivatlas.painting;
    const { area, within } = state.view;
    const inside = drawn && area !== within && areas.contains(within, area);
    outline("selected", inside ? area : null, [
      { color: "#fff", weight: 5, opacity: 0.9 },
      drawn?.edited.has(area) ? { color: EDITED, weight: 3, dashArray: "5 6" } : { color: INK, weight: 2.2 },
    ]);
    outline("hovered", drawn && state.hover?.id, [{ color: INK, weight: 1.4 }]);
  }

  function attach(leafletMap) {
    map = leafletMap;
    // Leaflet rounds every vertex to a whole pixel, which makes outlines ragged.
    map.latLngToLayerPoint = (point) => map.project(point)._subtract(map.getPixelOrigin());
    ["areas", "marks", "outlines"].forEach((pane, index) =>
      Object.assign(map.createPane(pane).style, { zIndex: 410 + index, pointerEvents: "none" }));
    // Two canvases, so that a new year repaints only the colours.
    const sheet = (pane, paint) => new hivatlas.painting.Sheet({ pane, paint }).addTo(map);
    sheets = { areas: sheet("areas", paintColours), marks: sheet("marks", paintMarks) };
    outlines = L.svg({ pane: "outlines" });
    names = L.layerGroup().addTo(map);
    map.on({ mousemove: hover, click, zoomend: drawNames });
    map.on("dragstart zoomstart", () => (followsFrame = false));
    map.on("zoomstart", () => map.dragging.enable());
    map.on("mouseout movestart", () => state.hover && update({ hover: null }));
    new ResizeObserver(resize).observe(map.getContainer());
    draw();
  }

  L.Map.addInitHook(function () {
    this.whenReady(() => setTimeout(() => attach(this)));
  });
  hivatlas.watch(["hover"], drawOutlines);
  hivatlas.watch(["view"], () => {
    if (!drawn) return;
    if (state.view.year !== paintedYear) sheets.areas.repaint();
    drawOutlines();
    queueMicrotask(announce); // by then it is known whether another layer is on its way
  });

  return { draw, fit, leaflet: () => map };
})();
