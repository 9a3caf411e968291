"""Small drawings of a study's areas and figures, to check them by before it is fitted."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from dashboard.studies.markup import tag
from data.messages import current, joined, message, plural
from data.study.schema import Study

MAP_SIZE = 400
WIDTH, HEIGHT, LEFT, MARGIN = 440, 160, 66, 20
MOST_DOTS = 1500


def previews(study: Study) -> Markup:
    """The series are those of the country with the most areas."""
    country = study.areas["country_id"].value_counts().idxmax()
    own = study.only([country])
    charts = tag("div", _prevalence(own, country), _treatment(own, country))
    return tag("div", _map(study), charts, class_="previews")


def _map(study: Study) -> Markup:
    leaves = study.areas.loc[study.leaves]
    west, south, east, north = leaves.total_bounds
    squeeze = math.cos(math.radians((south + north) / 2))
    scale = MAP_SIZE / max((east - west) * squeeze, north - south)
    shapes = shapely.transform(
        np.asarray(leaves.geometry.values),
        lambda points: (points - [west, north]) * [scale * squeeze, -scale],
    )
    informed = {*study.prevalence["area_id"], *study.by_group["prevalence"]["area_id"]}
    paths = [
        tag("path", tag("title", name), d=_outline(shape), class_="own" if area in informed else "")
        for (area, name), shape in zip(
            leaves["area_name"].items(), shapely.simplify(shapes, 0.4), strict=True
        )
    ]
    box = f"-2 -2 {(east - west) * squeeze * scale + 4:.0f} {(north - south) * scale + 4:.0f}"
    title = plural("{count} area will be estimated", "{count} areas will be estimated", len(leaves))
    count = len(informed.intersection(leaves.index))
    key = plural(
        "{count} has prevalence figures of its own, and is darker.",
        "{count} have prevalence figures of their own, and are darker.",
        count,
    )
    if count == len(leaves):
        key = message("Each has prevalence figures of its own.")
    elif not count:
        key = message("None has prevalence figures of its own.")
    drawing = tag("svg", paths, viewBox=box, role="img", aria_label=title, class_="areas")
    return _figure(title, drawing, key)


def _outline(shape: shapely.Geometry) -> str:
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in ring) + "Z" for ring in rings)


def _prevalence(study: Study, country: str) -> Markup | None:
    name, rows = study.areas.at[country, "area_name"], study.prevalence
    title = message("HIV prevalence at ages 15-49, {country}", country=name)
    return _chart(title, *_apart(rows, "mean", country), _percent, _EACH_AREA)


_EACH_AREA = message("Grey: its areas.")


def _treatment(study: Study, country: str) -> Markup | None:
    name, rows = study.areas.at[country, "area_name"], study.art[~study.art["final"]]
    adults = study.by_group["art"].query("age_from >= 15 and on_art.notna() and not final")
    title = message("People on ART at ages 15-49, {country}", country=name)
    counted = rows[rows["on_art"].notna()]
    if (
        adults["area_id"].isin(study.leaves).any()
        and not counted["area_id"].isin(study.leaves).any()
    ):
        title, counted = message("Adults on ART, {country}", country=name), adults
    elif not counted["area_id"].isin([country, *study.leaves]).any():
        title = message("ART coverage at ages 15-49, {country}", country=name)
        return _chart(title, *_apart(rows, "coverage", country), _percent, _EACH_AREA)

    def total(areas: list[str]) -> pd.Series:
        own = counted[counted["area_id"].isin(areas)]
        by_source = own.groupby(["year", "area_id", "source"])["on_art"].sum()
        return by_source.groupby(["year", "area_id"]).mean().groupby("year").sum()

    key = message("Grey: the districts that report, added up.")
    return _chart(title, total([country]), total(study.leaves), _count, key)


def _apart(rows: pd.DataFrame, column: str, country: str) -> tuple[pd.Series, pd.Series]:
    values, national = rows.set_index("year")[column], (rows["area_id"] == country).to_numpy()
    return values[national].dropna(), values[~national].dropna()


def _percent(share: float) -> str:
    return current().percent(current().number(round(100 * share, 4), "g"))


def _count(people: float) -> str:
    return current().number(people, ",.0f")


def _chart(
    title: str, national: pd.Series, local: pd.Series, text: Callable[[float], str], key: str
) -> Markup | None:
    """Values are indexed by year."""
    if not (drawn := [series for series in (national, local) if len(series)]):
        return None
    both = pd.concat(drawn)
    first, last = int(both.index.min()), int(both.index.max())
    ticks = MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(0, both.max() or 1)

    def x(year: int) -> float:
        share = (year - first) / (last - first) if last > first else 0.5
        return round(LEFT + 8 + share * (WIDTH - LEFT - 8 - MARGIN), 1)

    def y(value: float) -> float:
        return round(HEIGHT - MARGIN - value / ticks[-1] * (HEIGHT - MARGIN - 8), 1)

    def dots(series: pd.Series, style: str) -> list[Markup]:
        shown = series.iloc[:: len(series) // MOST_DOTS + 1]
        return [tag("circle", cx=x(at), cy=y(v), r=2.6, class_=style) for at, v in shown.items()]

    marks = [
        [tag("line", x1=LEFT, x2=WIDTH, y1=y(tick), y2=y(tick)) for tick in ticks],
        [tag("text", text(tick), x=LEFT - 6, y=y(tick) + 4, text_anchor="end") for tick in ticks],
        [
            tag("text", year, x=x(year), y=HEIGHT - 3, text_anchor="middle")
            for year in sorted({first, (first + last) // 2, last})
        ],
        dots(local, "local"),
        dots(national, "national"),
    ]
    drawing = tag("svg", marks, viewBox=f"0 0 {WIDTH} {HEIGHT}", role="img", aria_label=title)
    keys = [message("Blue: the country.") if len(national) else "", key if len(local) else ""]
    return _figure(title, drawing, joined(keys))


def _figure(title: str, drawing: Markup, key: str) -> Markup:
    return tag("figure", tag("figcaption", tag("b", title), tag("small", key)), drawing)
