"""District polygons without slivers or lakes, that share their borders exactly."""

import numpy as np
import shapely

# Lengths are in degrees, which is close enough within 35 degrees of the equator.
KM = 1 / 111
DECIMALS = 4
SMALLEST_LAKE = 300 * KM**2
SMALLEST_ISLAND = 1 * KM**2
LARGEST_STRAY = 100 * KM**2  # a scrap of a district on another country's side of a lake
TOUCHING = KM / 100
WIDEST_GAP = 1 * KM
WIDEST_SLIVER = 1 * KM
WIDEST_SHORE = 4 * KM
SHORTEST_SLIVER = 6 * KM
SLIVER_PIECE = 2 * KM
# Borders between districts above each area get that tolerance, so small districts keep detail.
TOLERANCES = {3000 * KM**2: 1.0 * KM, 150 * KM**2: 0.45 * KM, 0: 0.12 * KM}


def clean_shapes(
    shapes: np.ndarray, countries: np.ndarray, lakes: np.ndarray, dissolved: np.ndarray
) -> np.ndarray:
    """A simplified coverage of the land. The shapes marked `dissolved` go to their neighbours."""
    whole = shapely.coverage_clean(_valid(shapes), gap_width=WIDEST_GAP)
    land = _without_lakes(whole, _valid(lakes))
    water = shapely.area(whole) - shapely.area(land)
    # The source fills some lakes with one district, which leaves it strips of every shore.
    fills_lake = (water > 2 * shapely.area(land)) & (water > 5000 * KM**2)
    tree = shapely.STRtree(land)
    cores, slivers = [], list(shapely.get_parts(land[dissolved]))
    for district in np.flatnonzero(~dissolved):
        shape = land[district]
        if water[district] > 0:
            for part in sorted(shapely.get_parts(shape), key=shapely.area)[:-1]:
                touched = np.setdiff1d(tree.query(part, "dwithin", TOUCHING), district)
                if (countries[touched] != countries[district]).any() and part.area < LARGEST_STRAY:
                    shape = shape.difference(part)
                    slivers.append(part)
        core, loose = _split_shores(shape) if fills_lake[district] else _split_slivers(shape)
        cores.append(core)
        slivers.extend(loose)
    return _simplify(_coverage(_join_nearest(np.array(cores), slivers)))


def _valid(shapes: np.ndarray) -> np.ndarray:
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def _without_lakes(shapes: np.ndarray, lakes: np.ndarray) -> np.ndarray:
    lakes = lakes[shapely.area(lakes) >= SMALLEST_LAKE]
    land = shapes.copy()
    for lake, district in shapely.STRtree(shapes).query(lakes, "intersects").T:
        land[district] = land[district].difference(lakes[lake])
    return land


def _thin_parts(shape: shapely.Geometry, width: float) -> list[shapely.Geometry]:
    """The long parts of a shape that are narrower than `width`."""
    wide = shape.buffer(-width / 2, quad_segs=2).buffer(0.6 * width, quad_segs=2)
    parts = shapely.get_parts(shape.difference(wide))
    return list(parts[shapely.length(parts) > 2 * SHORTEST_SLIVER])


def _split_slivers(shape: shapely.Geometry) -> tuple[shapely.Geometry, list[shapely.Geometry]]:
    slivers = _thin_parts(shape, min(WIDEST_SLIVER, np.sqrt(shape.area) / 10))
    return (shape.difference(shapely.union_all(slivers)) if slivers else shape), slivers


def _split_shores(shape: shapely.Geometry) -> tuple[shapely.Geometry, list[shapely.Geometry]]:
    wide = shape.difference(shapely.union_all(_thin_parts(shape, WIDEST_SHORE)))
    core = max(shapely.get_parts(wide), key=shapely.area)
    return core, list(shapely.get_parts(shape.difference(core)))


def _join_nearest(cores: np.ndarray, slivers: list[shapely.Geometry]) -> np.ndarray:
    """Share each sliver among the districts that it runs along; an island goes to one, whole."""
    tree = shapely.STRtree(cores)
    pieces = np.concatenate(
        [_chop(s) if len(tree.query(s, "dwithin", TOUCHING)) > 1 else [s] for s in slivers]
    )
    owners = tree.nearest(shapely.point_on_surface(pieces))
    joined = cores.copy()
    for owner in np.unique(owners):
        joined[owner] = shapely.union_all([cores[owner], *pieces[owners == owner]])
    return joined


def _chop(sliver: shapely.Geometry) -> np.ndarray:
    west, south, east, north = sliver.bounds
    x, y = np.arange(west, east, SLIVER_PIECE), np.arange(south, north, SLIVER_PIECE)
    x, y = np.append(x, east)[:, None], np.append(y, north)
    cells = shapely.box(x[:-1], y[:-1], x[1:], y[1:]).ravel()
    shapely.prepare(sliver)
    pieces = shapely.get_parts(sliver.intersection(cells[sliver.intersects(cells)]))
    return pieces[shapely.area(pieces) > 0]


def _coverage(shapes: np.ndarray) -> np.ndarray:
    """Matching edges, and no specks."""
    matched = shapely.coverage_clean(shapes, gap_width=WIDEST_GAP)
    without_specks = []
    for shape in matched:
        parts = shapely.get_parts(shape)
        areas = shapely.area(parts)
        kept = parts[areas >= min(SMALLEST_ISLAND, areas.max() / 10)]
        without_specks.append(shapely.multipolygons(kept))
    return shapely.coverage_clean(without_specks, gap_width=WIDEST_GAP)


def _simplify(shapes: np.ndarray) -> np.ndarray:
    areas = shapely.area(shapes)
    for smallest, tolerance in TOLERANCES.items():
        chosen = areas > smallest
        shapes[chosen] = shapely.coverage_simplify(
            shapes[chosen], tolerance, simplify_boundary=chosen.all()
        )
    # Rounding makes a few borders cross, and mending those adds points off the grid.
    for _ in range(10):
        shapes = shapely.transform(shapes, lambda points: points.round(DECIMALS))
        if shapely.is_valid(shapes).all() and shapely.coverage_is_valid(shapes):
            return shapes
        shapes = _coverage(_valid(shapes))
    raise ValueError(f"The borders do not match when rounded to {DECIMALS} decimals.")
