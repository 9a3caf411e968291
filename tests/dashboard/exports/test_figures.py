from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from itertools import combinations
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.text import Text
from PIL import Image
from pypdf import PdfReader

from dashboard.exports.brief import brief_bytes, draw_brief, write_brief
from dashboard.exports.figures import CHARTS, draw_figure, figure_bytes, write_figure
from dashboard.exports.page import PNG_DPI, drawing
from dashboard.presentation.formats import format_parts
from dashboard.presentation.layer import map_layer
from data.bundled import BUNDLED_STUDY
from data.problems import InputError
from data.study.reading import read_study
from engine.indicators.definitions import INDICATORS
from engine.running.run import unfitted
from tests.dashboard.awkward_study import ACCENTS, FORMULA, MARKUP, MATHS, edited, results, view


def pdf_text(content):
    (page,) = PdfReader(BytesIO(content)).pages
    return " ".join(page.extract_text().split())


def assert_legible(page):
    """No text leaves the page or runs into another."""
    figure = page.figure
    renderer = FigureCanvasAgg(figure).get_renderer()
    drawn = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", lambda text, _: drawn.append(text))
        figure.draw(renderer)
    texts = [text for text in drawn if text.get_visible() and text.get_text()]
    boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-1)) for text in texts]
    assert boxes
    for text, box in boxes:
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), text
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []


@pytest.mark.parametrize("indicator", ["incidence", "deaths_reduction"])
def test_the_pixels_of_the_map_and_legend_are_the_scales_colours(indicator):
    shown = view(indicator=indicator, within="A")
    layer = map_layer(results(), shown)
    with drawing():
        page = draw_figure(results(), shown, "map")
        image = Image.open(BytesIO(page.save("png"))).convert("RGB")

    def colour_at(x, y):
        pixel = (int(x * PNG_DPI / 72), int((page.height - y) * PNG_DPI / 72))
        return to_hex([channel / 255 for channel in image.getpixel(pixel)])

    (fills,) = page.figure.findobj(lambda artist: artist.get_gid() == "areas")
    boxes = [path.get_extents(fills.axes.transData) for path in fills.get_paths()]
    assert [colour_at(box.x0 + 20, box.y1 - 20) for box in boxes] == layer.colours(2018)
    westmost = min(range(len(boxes)), key=lambda place: boxes[place].x0)
    assert layer.ids[westmost] == "007"
    swatches = page.figure.findobj(lambda artist: str(artist.get_gid()).startswith("class-"))
    corners = [swatch.get_window_extent().min for swatch in swatches]
    assert tuple(colour_at(x + 5, y + 5) for x, y in corners) == layer.scale.colours


@pytest.mark.parametrize("chart", CHARTS)
def test_every_chart_carries_its_source_marks_and_edit(chart):
    text = pdf_text(figure_bytes(edited(), view(area="-12", year=2025), chart, "pdf"))
    assert "Source: Made up for tests." in text
    assert "district figures are simulated, not for decisions" in text
    assert "What-if of =1+1 with ART of 2017: 1234 people, 2018: 1500 people." in text
    assert "takes people off ART" in text
    assert ("years after 2018 are projected" in text) == (chart != "fit")


def test_marks_appear_only_where_they_apply():
    text = pdf_text(figure_bytes(edited(), view(within="B"), "map", "pdf"))
    assert "Edit" not in text
    assert "Projection" not in text
    assert "rest on national coverage" in text
    assert "Per 100,000 people aged 15-49" in text
    assert "legal status" in text


@pytest.mark.parametrize("chart", ["map", "levels"])
def test_a_map_labels_its_chosen_highest_and_lowest_area_and_says_if_it_is_fitted(chart):
    shown = view(area="-12", classes="year")
    with drawing():
        page = draw_figure(results(), shown, chart)
        assert_legible(page)
    plates = [text.get_text() for text in page.figure.texts if text.get_bbox_patch()]
    assert plates[-3] == FORMULA
    assert plates[-2].startswith("Highest: <img") and plates[-1] == "Lowest: South"
    assert "Classes are fitted to 2018" in " ".join(t.get_text() for t in page.figure.texts)


def test_a_real_country_has_neighbours_and_lakes_and_a_made_up_one_none():
    def drawn(numbers, within):
        with drawing():
            figure = draw_figure(numbers, view(within=within, area=within), "map").figure
        return {each.get_gid() for each in figure.findobj()} | {t.get_text() for t in figure.texts}

    rwanda = unfitted(read_study(BUNDLED_STUDY).only(["RWA"]))
    found = drawn(rwanda, "RWA")
    assert found >= {"land", "lakes", "UGANDA", "BURUNDI"} and "RWANDA" not in found
    assert not drawn(results(), "A") & {"lakes", "GHANA"}


def test_the_exported_trend_begins_where_the_view_says():
    text = pdf_text(figure_bytes(results(), view(since="baseline"), "trend", "pdf"))
    assert "2015" in text and "2005" not in text


def test_names_stay_text():
    shown = view(area="007", compare=("-12", "A21", "A"))
    text = pdf_text(figure_bytes(results(), shown, "trend", "pdf"))
    assert all(name in text for name in (MARKUP, FORMULA, MATHS, ACCENTS))
    svg = ElementTree.fromstring(figure_bytes(results(), view(area="007"), "trend", "svg"))
    assert not [element for element in svg.iter() if element.tag.endswith(("img", "script"))]
    assert MARKUP in svg.find("{*}title").text


@pytest.mark.parametrize(
    ("chart", "changes"),
    [
        *((chart, {"area": "B11", "year": 2025}) for chart in CHARTS),
        ("map", {"within": "B11", "indicator": "p_infections_target", "year": 2030}),
        ("map", {"indicator": "deaths_reduction", "statistic": "width", "year": 2005}),
        ("levels", {"indicator": "plhiv"}),
        ("range", {"indicator": "p_deaths_target", "within": "B1"}),
        ("range", {"indicator": "deaths_reduction", "year": 2005}),
        ("trend", {"indicator": "ipr", "area": "B11", "compare": ("007", "-12", "A", "B", "A22")}),
    ],
)
def test_nothing_overlaps_or_is_cut_off(chart, changes):
    with drawing():
        assert_legible(draw_figure(edited(), view(**changes), chart))


@pytest.mark.parametrize("chart", CHARTS)
def test_a_study_that_is_still_being_fitted_says_so(chart):
    with drawing():
        page = draw_figure(unfitted(results().study), view(area="B1"), chart)
    assert any("No estimate" in text.get_text() for text in page.figure.texts)


def test_threads_get_the_same_files_as_one_thread():
    fitted = results()

    def draw(area_id):
        return figure_bytes(fitted, view(area=area_id), "fit", "svg")

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(draw, ["A", "B", "A", "B"])) == [draw("A"), draw("B")] * 2


@pytest.mark.parametrize(
    ("chart", "name", "changes", "message"),
    [
        ("map", "a.jpg", {}, "one of: .png, .svg, .pdf"),
        ("pie", "a.png", {}, "no chart 'pie'"),
        ("map", "a.png", {"year": 1999}, "no estimates for 1999"),
        ("trend", "a.png", {"area": "Atlantis"}, "no area with the id 'Atlantis'"),
    ],
)
def test_a_bad_choice_writes_nothing(chart, name, changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        write_figure(results(), view(**changes), chart, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_brief_is_one_a4_page_with_the_areas_numbers(tmp_path):
    write_brief(edited(), "-12", tmp_path / "brief.pdf")
    (page,) = PdfReader(tmp_path / "brief.pdf").pages
    assert (round(page.mediabox.width), round(page.mediabox.height)) == (595, 842)
    text = pdf_text((tmp_path / "brief.pdf").read_bytes())
    assert f"HIV in {FORMULA}, 2018" in text
    for name in ("new_infections", "deaths", "prevalence"):
        mean, interval = format_parts(
            INDICATORS[name],
            *edited().estimates(name, ["-12"]).sel(year=2018).squeeze("area").to_numpy(),
        )
        assert f"{mean} ({interval})" in text
    assert "not for decisions" in text
    assert "2017: 1234 people" in text
    with pytest.raises(InputError, match="no area with the id 'Atlantis'"):
        brief_bytes(results(), "Atlantis")


@pytest.mark.parametrize(("area_id", "year"), [("TOTAL", 2005), ("B11", 2030)])
def test_nothing_in_the_brief_overlaps(area_id, year):
    with drawing():
        assert_legible(draw_brief(edited(), area_id, year))
