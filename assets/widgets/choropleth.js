/* Draws the layer on dash-leaflet's map.
 *
 * The polygons are made here and restyled in place: dash-leaflet's GeoJSON component rebuilds
 * them all for every change of colour, and sends their geometry back with every click.
 */
"use strict";

hivatlas.choropleth = (() => {
  const { state, update, areas } = hivatlas;
  const INK = "#1b2733";
  const CONTEXT = { fillColor: "#f1f0ec", fillOpacity: 1, color: "#fff", weight: 1 };
  const BORDERS = [{ weight: 0.9, opacity: 0.75 }, { weight: 0.6, opacity: 0.5 }]; // by level
  const MARGIN = 12;
  const FEW_AREAS = 400; // more than this, and their borders would hide their colours
  const polygons = new Map();
  let map, panes, names, drawn, followsFrame, outlined = {};

  /** A stack of renderers. Each has a canvas of its own, so a new year repaints only `areas`. */
  function makePanes() {
    const kinds = { areas: L.canvas, marks: L.canvas, outlines: L.svg };
    return Object.fromEntries(Object.entries(kinds).map(([pane, renderer], index) => {
      Object.assign(map.createPane(pane).style, {
        zIndex: 410 + index,
        pointerEvents: pane === "areas" ? "auto" : "none",
      });
      return [pane, { renderer: renderer({ pane }), group: L.layerGroup().addTo(map) }];
    }));
  }

  function polygon(rings, pane, style) {
    const { renderer } = panes[pane];
    return L.polygon(rings, { renderer, smoothFactor: 0.35, interactive: false, ...style });
  }

  function hatching(colour) {
    const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
    const pen = tile.getContext("2d");
    pen.strokeStyle = colour;
    pen.lineWidth = 0.8;
    for (const x of [-6, 0, 6]) {
      pen.moveTo(x, 6);
      pen.lineTo(x + 6, 0);
    }
    pen.stroke();
    return { stroke: false, fillOpacity: 1, fillColor: pen.createPattern(tile, "repeat") };
  }

  function areaPolygon(id, rings, style, onClick) {
    return polygon(rings, "areas", { ...style, interactive: true })
      .on("mousemove", ({ containerPoint }) => update({ hover: { id, ...containerPoint } }))
      .on("mouseout", () => update({ hover: null }))
      .on("click", () => onClick(id));
  }

  /** A click selects an area; a second click opens it, if anything lies inside. */
  function select(id) {
    const { area, tab } = state.view;
    if (id === area && areas.get(id).children.length) return hivatlas.view.goTo(id);
    return hivatlas.view.change({ area: id, tab: tab === "about" ? "area" : tab });
  }

  function drawAreas(layer) {
    panes.areas.group.clearLayers();
    polygons.clear();
    const few = layer.ids.length <= FEW_AREAS;
    const style = { fillOpacity: 1, color: INK, opacity: few ? 0.35 : 0.2, weight: few ? 0.6 : 0.3 };
    for (const id of layer.ids) {
      polygons.set(id, areaPolygon(id, layer.shapes.get(id), style, select));
    }
  }

  /** The neighbours of the area on view, in grey; a click on one goes there. */
  async function drawContext(layer) {
    for (const above of areas.path(layer.within).filter((area) => area.parent)) {
      for (const { id, level } of above.parent.children.filter((area) => area !== above)) {
        const shapes = await hivatlas.shapes.load(level);
        if (!sameAreas(layer, drawn)) return;
        const neighbour = areaPolygon(id, shapes.get(id), CONTEXT, hivatlas.view.goTo);
        neighbour.addTo(panes.areas.group).bringToBack();
      }
    }
  }

  /** Hatching, the marks of edits and the borders of higher levels: none changes with the year. */
  async function drawMarks(layer) {
    const { group } = panes.marks;
    const add = (rings, style) => polygon(rings, "marks", style).addTo(group);
    const ringsOf = (ids) => [...ids].map((id) => layer.shapes.get(id));
    group.clearLayers();
    const hatched = hatching("rgba(27, 39, 51, 0.42)");
    ringsOf(layer.hatched).forEach((rings) => add(rings, hatched));
    const edited = { color: "#6b2fbf", weight: 2.5, dashArray: "5 4", fill: false };
    ringsOf(layer.edited).forEach((rings) => add(rings, edited));
    const higher = [...areas.get(layer.within).levels].filter((level) => level < layer.level);
    for (const level of higher) {
      const shapes = await hivatlas.shapes.load(level);
      if (marksOf(layer) !== marksOf(drawn)) return;
      const style = { ...BORDERS[Math.min(level, 1)], color: INK, fill: false };
      if (layer.ids.length <= FEW_AREAS) style.weight *= 1.6;
      for (const [id, rings] of shapes) {
        if (areas.contains(layer.within, id)) add(rings, style).bringToBack();
      }
    }
  }

  const sameAreas = (a, b) => a?.level === b?.level && a?.within === b?.within;
  const marksOf = (layer) =>
    layer && JSON.stringify([layer.level, layer.within, [...layer.hatched], [...layer.edited]]);

  function colourAreas() {
    for (const [id, shape] of polygons) {
      const fillColor = hivatlas.layer.cell(drawn, id).colour;
      if (shape.options.fillColor !== fillColor) shape.setStyle({ fillColor });
    }
  }

  /** Whether the legend would hide an area, were the map centred on `bounds`. */
  function wouldCover(legend, bounds) {
    if (!legend || getComputedStyle(legend).position !== "absolute") return false;
    const zoom = map.getBoundsZoom(bounds, false, L.point(2 * MARGIN, 2 * MARGIN));
    const corners = [bounds.getNorthWest(), bounds.getSouthEast()];
    const origin = L.bounds(corners.map((corner) => map.project(corner, zoom)))
      .getCenter().subtract(map.getSize().divideBy(2));
    const place = (x, y) => map.unproject(origin.add([x, y]), zoom);
    const { offsetTop, offsetWidth, offsetHeight } = legend;
    const hidden = L.latLngBounds(place(0, offsetTop), place(offsetWidth, offsetTop + offsetHeight));
    return [...polygons.values()].some((shape) => shape.getBounds().intersects(hidden));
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

  function draw() {
    const { layer } = state;
    if (!map || (!layer && !state.failure)) return;
    const before = drawn;
    drawn = layer;
    const report = (error) => hivatlas.notify(error.message);
    if (!layer) {
      Object.values(panes).forEach(({ group }) => group.clearLayers());
      polygons.clear();
      outlined = {};
    } else if (sameAreas(layer, before)) {
      colourAreas();
    } else {
      update({ hover: null });
      drawAreas(layer);
      colourAreas();
      panes.marks.group.clearLayers();
      const moved = layer.within !== before?.within;
      resize(followsFrame && !moved);
      if (moved) fit();
      polygons.forEach((shape) => shape.addTo(panes.areas.group));
      drawContext(layer).catch(report);
    }
    if (layer && marksOf(layer) !== marksOf(before)) drawMarks(layer).catch(report);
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
    if (outlined[role]?.id === id) return;
    outlined[role]?.group.removeFrom(panes.outlines.group);
    const group = L.layerGroup().addTo(panes.outlines.group);
    outlined[role] = { id, group };
    if (!id) return;
    const shapes = await hivatlas.shapes.load(areas.get(id).level).catch(() => null);
    for (const style of shapes ? styles : []) {
      polygon(shapes.get(id), "outlines", { fill: false, className: role, ...style }).addTo(group);
    }
  }

  function drawOutlines() {
    if (!drawn) return;
    const { area, within } = state.view;
    const inside = area !== within && areas.contains(within, area);
    outline("selected", inside ? area : null, [
      { color: "#fff", weight: 5, opacity: 0.9 },
      { color: INK, weight: 2.2 },
    ]);
    outline("hovered", state.hover?.id, [{ color: INK, weight: 1.4 }]);
  }

  function attach(leafletMap) {
    map = leafletMap;
    // Leaflet rounds every vertex to a whole pixel, which makes fine borders ragged.
    map.latLngToLayerPoint = (point) => map.project(point)._subtract(map.getPixelOrigin());
    panes = makePanes();
    names = L.layerGroup().addTo(map);
    map.on("dragstart zoomstart", () => (followsFrame = false));
    map.on("zoomstart", () => map.dragging.enable());
    map.on("zoomend", drawNames);
    map.on("mouseout movestart", () => update({ hover: null }));
    new ResizeObserver(() => resize(followsFrame)).observe(map.getContainer());
    draw();
  }

  function resize(refit) {
    const { clientWidth, clientHeight } = map.getContainer();
    if (!clientWidth || map.getSize().equals([clientWidth, clientHeight])) return;
    map.invalidateSize({ animate: false, pan: !refit });
    if (refit) fit();
  }

  L.Map.addInitHook(function () {
    this.whenReady(() => setTimeout(() => attach(this)));
  });
  hivatlas.watch(["hover"], drawOutlines);
  hivatlas.watch(["view"], () => {
    if (!drawn) return;
    colourAreas();
    drawOutlines();
    announce();
  });

  return { draw, fit, leaflet: () => map };
})();
