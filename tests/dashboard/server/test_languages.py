"""Each visitor is answered in their own language, and programs in none."""

import io
from concurrent.futures import ThreadPoolExecutor

import pyogrio
import pytest
from pypdf import PdfReader

from dashboard.editor.entries import read_entries
from dashboard.exports.page import drawing, wrap
from dashboard.page.layout import indicator_menu
from dashboard.server.guards import web_application
from data.messages import speak_by_default, speaking
from data.messages.translations import language_of
from tests.browser.browsing import Finished
from tests.dashboard.awkward_study import results


@pytest.fixture(scope="module")
def site():
    return web_application(Finished(results()), "/", local_only=True)


def get(site, address, browser=""):
    return site.test_client().get(address, headers={"Accept-Language": browser})


@pytest.mark.parametrize(
    ("query", "browser", "code"),
    [
        ("", "", "en"),
        ("", "fr-CD,fr;q=0.9,en;q=0.8", "fr"),
        ("", "sw,en;q=0.5,pt-MZ;q=0.9", "pt"),
        ("", "sw,fr;q=0", "en"),
        ("lang=en", "fr", "en"),
        ("LANG=PT-br", "fr", "pt"),
        ("lang=../x", "fr", "fr"),
    ],
)
def test_the_link_overrides_the_browser(site, query, browser, code):
    assert f'<html lang="{code}"' in get(site, f"/?{query}", browser).text


def test_the_servers_lang_overrides_the_browser_but_not_the_link(site):
    speak_by_default(language_of("pt"))
    try:
        assert '<html lang="pt"' in get(site, "/", "fr").text
        assert '<html lang="fr"' in get(site, "/?lang=fr").text
    finally:
        speak_by_default(None)


def test_visitors_use_different_languages_at_once(site):
    titles = {"en": "HIV incidence", "fr": "Incidence du VIH", "pt": "Incidência do VIH"}
    codes = [*titles] * 4
    with ThreadPoolExecutor(6) as visitors:
        layers = visitors.map(lambda code: str(get(site, "/data/layer", code).json), codes)
    for code, layer in zip(codes, layers, strict=True):
        assert [each for each, title in titles.items() if title in layer] == [code]


def test_countries_are_renamed_for_readers_and_not_for_programs(site):
    assert "Costa do Marfim" in str(get(site, "/data/study?lang=pt").json["areas"])
    for ending in ("csv", "geojson"):
        english, portuguese = (
            get(site, f"/download/table.{ending}?level=0&lang={code}") for code in ("en", "pt")
        )
        assert english.status_code == 200
        assert "Marfim" not in portuguese.text
        assert ending != "csv" or portuguese.data == english.data
    package = get(site, "/download/table.gpkg?level=0&lang=pt").data
    assert "Côte d'Ivoire" in set(pyogrio.read_dataframe(package, layer="areas")["area_name"])


def test_the_menu_sets_a_percent_sign_as_french_does():
    with speaking(language_of("fr")):
        names = dict(pair for _, offered in indicator_menu(results()) for pair in offered)
    assert "baisse de {target}\u00a0% des" in names["p_deaths_target"]


def test_a_brief_is_in_the_visitors_language(site):
    (page,) = PdfReader(io.BytesIO(get(site, "/download/brief.pdf?area=007", "fr").data)).pages
    assert "Personnes vivant avec le VIH" in " ".join(page.extract_text().split())


def test_a_line_does_not_break_inside_a_number():
    with drawing():
        lines = wrap("soit 12\u00a0345 ou 96,7\u00a0%", 40, 10)
    assert len(lines) > 1
    assert " ".join(lines) == "soit 12\u00a0345 ou 96,7\u00a0%"


def test_the_editor_reads_numbers_as_it_shows_them():
    for code in ("fr", "pt"):
        number = language_of(code).number
        (people,), _ = read_entries(number(14318, ",d"), 2018, "on_art")
        (share,), _ = read_entries(number(0.191, ".1%"), 2018, "coverage")
        assert (people.value, share.value) == (14318, pytest.approx(0.191))
