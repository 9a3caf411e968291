"""From the first page to real data, with no terminal."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.studies.permission import Uploads
from data.library import changes
from data.study.reading import read_study
from tests.browser.browsing import serving
from tests.dashboard.studies.atlas import malawi_nearby, shelved
from tests.data.importers.test_downloads import serving as other_site
from tests.studies import made_up_folder, made_up_study

MARKUP = "<img src=x onerror=alert(1)> & co"


@pytest.fixture
def shelf(tmp_path):
    with shelved(tmp_path) as shelf:
        yield shelf


@pytest.fixture
def url(shelf):
    with serving(shelf, "/atlas/", Uploads.THIS_COMPUTER) as url:
        yield url


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def choose_files(page, files):
    with page.expect_file_chooser() as chooser:
        page.locator(".drop").click()
    chooser.value.set_files(files)


def wait_for_colours(visitor):
    visitor.page.wait_for_url("**/?*study=*")
    visitor.wait_for_map()
    expect(visitor.page.locator(".strip-progress")).to_have_count(0, timeout=300_000)
    expect(visitor.page.locator("#area-chart .trace").first).to_be_attached()
    visitor.wait_for_map()


def assert_accessible(page):
    found = Axe().run(page).response["violations"]
    assert [rule["id"] for rule in found if rule["impact"] in ("serious", "critical")] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.slow
def test_naomis_malawi_files_become_a_coloured_map_in_three_clicks(shelf, url, visit, public):
    visitor = visit(url)
    follow(visitor.page, "Use your own files")
    choose_files(visitor.page, list((public / "naomi-malawi").iterdir()))
    visitor.button("Fit and open the map").click()
    wait_for_colours(visitor)
    study = read_study(shelf.folder(visitor.parameters["study"][0]))
    assert len(study.leaves) == 28
    assert len({visitor.colour_of(study, district) for district in study.leaves}) >= 3


def test_a_faulty_table_is_mended_and_replaced_without_starting_again(shelf, url, visit, tmp_path):
    folder = made_up_folder(tmp_path / "own", 1, 1, 2)
    sound = (art := folder / "art.csv").read_text()
    art.write_text(sound.replace("AAA_1_2", "AAA_12") + f"AAA_1_1,2019,{MARKUP}\n")
    visitor = visit(url, width=400, wait=False)
    page = visitor.page
    page.goto(f"{url}studies-add")
    choose_files(page, [path for path in folder.iterdir() if path.stem != "prevalence"])
    expect(page.locator(".caution")).to_contain_text("HIV prevalence: a table")
    choose_files(page, folder / "prevalence.csv")
    expect(page.locator(".excerpt mark")).to_have_text(MARKUP)
    expect(page.get_by_role("alert")).to_contain_text("art.csv, row 32")
    assert_accessible(page)

    page.get_by_label("The area for “AAA_12”").select_option("AAA_1_2")
    expect(page.get_by_text("“AAA_12” is Azania District 1.2.")).to_be_visible()
    page.reload()
    art.write_text(sound.replace("AAA_1_2", "AAA_12"))
    choose_files(page, art)
    expect(page.locator(".previews .areas path")).to_have_count(2)
    assert_accessible(page)
    page.get_by_label("Name", exact=True).fill(MARKUP)
    visitor.button("Fit and open the map").click()
    wait_for_colours(visitor)
    expect(page.locator("h1")).to_contain_text(MARKUP)
    assert len(shelf.open(visitor.parameters["study"][0]).results.study.art) == 30


def test_the_banner_says_what_it_will_download_and_one_click_does_it(
    url, visit, tmp_path, monkeypatch
):
    with malawi_nearby(tmp_path, monkeypatch) as server:
        visitor = visit(url)
        banner = visitor.page.locator(".strip-simulated")
        expect(banner).to_contain_text(f"from 127.0.0.1:{server.server_port}")
        expect(banner).to_contain_text("Africa to 2024 (")
        assert server.asked == []
        visitor.button("Malawi (0.1 MB)").click()
        wait_for_colours(visitor)
    expect(visitor.page.locator("h1")).to_contain_text("Malawi districts")
    expect(banner).to_have_count(0)
    expect(visitor.page.locator("#area")).to_contain_text("Malawi")


def test_an_edit_is_kept_then_the_study_renamed_restored_zipped_and_deleted(shelf, url, visit):
    study_id = changes.add_copy(shelf.library, made_up_study(1, 1, 2), "Ours")
    visitor = visit(f"{url}?study={study_id}")
    page = visitor.page
    wait_for_colours(visitor)
    visitor.open(f"{url}?study={study_id}&edit=AAA_1_1~refit~2018:4321")
    follow(page, "Keep for good…")
    expect(page.locator("main")).to_contain_text("Azania District 1.1: ART in 2018")
    visitor.button("Keep the edits").click()
    visitor.wait_for_map()
    assert "edit" not in visitor.parameters
    assert read_study(shelf.folder(study_id)).art.query("final")["on_art"].tolist() == [4321]

    follow(page, "Studies")
    expect(page.locator(".card").first).to_contain_text("Estimates for 2000-2018")
    assert_accessible(page)
    follow(page, "Manage")
    page.get_by_label("Name", exact=True).fill(MARKUP)
    visitor.button("Rename").click()
    expect(page.locator(".heading h2")).to_have_text(MARKUP)
    visitor.button("Restore").last.click()
    expect(page.locator(".heading h2")).to_have_text("Ours")
    assert not read_study(shelf.folder(study_id)).art["final"].any()
    assert visitor.download("Download as a zip")[1] == "hivatlas-ours.zip"
    assert_accessible(page)

    visitor.button("Delete this study…").click()
    visitor.button("Keep it").click()
    assert shelf.library.ids() == [study_id]
    visitor.button("Delete this study…").click()
    visitor.button("Delete for good").click()
    page.wait_for_url("**/studies")
    assert shelf.library.ids() == []


def test_the_template_is_downloaded_and_dropped_back(url, visit):
    page = visit(url, wait=False).page
    page.goto(f"{url}studies-add")
    page.get_by_label("Country").select_option("SWZ")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the workbook").click()
    page.evaluate(
        """(bytes) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array(bytes)], "ours.xlsx"));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        list(download.value.path().read_bytes()),
    )
    expect(page.get_by_label("What ours.xlsx [art] is")).to_have_value("art")


def test_another_site_in_the_same_browser_changes_nothing(shelf, url, browser):
    study_id = changes.add_copy(shelf.library, made_up_study(1, 1, 1), "Ours")
    with other_site() as site, browser.new_page() as page:
        site.files["/"] = b"<html></html>"
        page.goto(site.url)
        page.evaluate(
            """async ([url, id]) => {
                const body = JSON.stringify({ id, confirmed: true });
                const headers = { "Content-Type": "application/json", "X-Requested-With": "x" };
                for (const action of ["delete", "new"]) {
                    for (const mode of ["cors", "no-cors"]) {
                        const options = { method: "POST", body, headers, mode };
                        await fetch(`${url}studies/${action}`, options).catch(() => {});
                    }
                }
            }""",
            [url, study_id],
        )
    assert shelf.library.ids() == [study_id]
    assert list(shelf.library.drafts.iterdir()) == []
