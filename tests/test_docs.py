"""The manual's links lead somewhere, and its walk-throughs name the controls as the page does."""

import re
from pathlib import Path

import pytest

from data.importers.examples import EXAMPLES
from data.messages.translations import read_catalogue

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_and_pictures_exist_and_nothing_is_unlinked():
    linked = {PAGES[0]}
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or anchor in anchors(target), (page.name, name, anchor)
            linked.add(target)
    assert {*PAGES, *(ROOT / "docs").rglob("*.png")} <= linked


@pytest.mark.parametrize(
    ("page", "language"), [("tutorial.md", "en"), ("demarrage.md", "fr"), ("inicio.md", "pt")]
)
def test_what_is_in_bold_is_a_label_of_the_page(page, language):
    entries = read_catalogue("fr" if language == "en" else language)
    labels = {entry.id if language == "en" else entry.string for entry in entries}
    bold = re.findall(r"\*\*(.+?)\*\*", prose(ROOT / "docs" / page).replace("\n", " "))
    named = {text for text in bold if not text.endswith(".")}  # the others are sentences
    assert len(named) > 10
    assert named - labels - {"PNG"} == set()


def test_the_tutorial_links_the_files_of_the_example():
    for file in EXAMPLES["malawi"].files:
        assert f"{file.repository}/blob/{file.commit}/{file.path}" in prose(
            ROOT / "docs/tutorial.md"
        )
