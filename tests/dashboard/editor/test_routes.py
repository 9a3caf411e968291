import io
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from dashboard.server.dash_app import create_app
from dashboard.views.edit_codes import encode_edits
from dashboard.views.refit_queue import REFITS
from data.study.reading import read_study
from data.study.writing import write_study
from engine.edits import ArtEdit
from engine.running.run import fit
from engine.scenarios.refit import apply_edits
from tests.browser.browsing import Finished
from tests.dashboard.editor.editing import (
    COUNTRY,
    DISTRICT,
    PLANNED,
    PROVINCE,
    UNREPORTED,
    refits_held,
    wait_until,
)


@pytest.fixture(scope="module")
def client(results):
    return create_app(Finished(results)).server.test_client()


def post(client, area=DISTRICT, file=None, **draft):
    data = {"draft": json.dumps(draft)} | ({"file": (io.BytesIO(file), "a.csv")} if file else {})
    return client.post("/data/draft", query_string={"area": area}, data=data)


def download(client, name, area, *edits):
    return client.get(f"/download/{name}", query_string={"area": area, "edit": encode_edits(edits)})


def test_an_upload_joins_the_draft_and_its_unknown_year_is_named(client):
    file = "Year;On ART;Coverage\n1999;5;\n2017;5.200,5;\n2018;;70,5%\n".encode("utf-16")
    answer = post(client, file=file, code=f"{DISTRICT}~refit~2016:5000,5100").json
    assert answer["code"] == f"{DISTRICT}~refit~2016:5000,5200.5,c0.705"
    assert answer["leftOut"] == "Left out until corrected: 1999."


@pytest.mark.parametrize(
    ("request_", "status", "message"),
    [
        ({"file": b"year,on_art\n2017,many\n"}, 400, "a.csv, row 2"),
        ({"file": b"area_id,year,on_art\nAAA_1_2,2017,5\n"}, 400, "Azania District 1.2"),
        ({"file": b"0" * 1_000_001}, 413, "larger than 1 MB"),
        ({"file": b"0" * 1_500_000}, 413, "larger than 1 MB"),
        ({"code": "x~refit~2017:-1"}, 400, "reload the page"),
        ({"action": {"kind": "other"}}, 400, "reload the page"),
        ({"action": {"kind": "preset", "name": "lose", "year": 2020}}, 400, "from 1 to 100"),
        ({"run": True}, 400, "Change a figure first"),
        ({"area": PROVINCE}, 400, "sum of smaller areas"),
    ],
)
def test_a_bad_request_is_refused_in_plain_words(client, request_, status, message):
    response = post(client, **request_)
    assert (response.status_code, response.mimetype) == (status, "text/plain")
    assert message in response.text


def test_an_edit_that_no_link_could_hold_is_refused(client, monkeypatch):
    monkeypatch.setattr("dashboard.views.edit_codes.MAX_EDITS", 1)
    draft = json.dumps({"code": f"{DISTRICT}~refit~2017:5000", "run": True})
    query = {"area": DISTRICT, "edit": f"{PLANNED}~refit~2017:5000"}
    response = client.post("/data/draft", query_string=query, data={"draft": draft})
    assert response.status_code == 400 and "too many to keep in a link" in response.text


def test_a_draft_is_refitted_ahead_only_while_nobody_waits(client):
    codes = post(client, code=f"{DISTRICT}~refit~2017:5001").json["editsIfRun"]
    assert codes == [f"{DISTRICT}~refit~2017:5001"]
    assert post(client).json["editsIfRun"] is None

    def result(edit, *flags):
        path = "&".join([f"/data/edit-result?area={DISTRICT}&edit={edit}", *flags])
        return client.application.test_client().get(path)

    with ThreadPoolExecutor() as threads:
        with refits_held():
            asked = threads.submit(result, f"{DISTRICT}~refit~2017:5002")
            wait_until(lambda: REFITS.waiting)
            assert result(*codes, "ahead").status_code == 204
        assert asked.result().headers["Cache-Control"] == "no-store"
    assert result(*codes, "ahead").json["areas"] == [DISTRICT, PROVINCE, COUNTRY]


@pytest.mark.parametrize(("age", "is_said"), [("15-49", False), ("15plus", True)])
def test_a_shortfall_names_its_ages_if_others_were_entered(client, age, is_said):
    edit = ArtEdit(DISTRICT, coverage=((2018, 1.5),), mode="what_if", age=age)
    query = {"area": DISTRICT, "edit": encode_edits([edit])}
    warning = client.get("/data/edit-result", query_string=query).json["warnings"][0]
    assert "could place" in warning and ("for ages 15-49" in warning) == is_said


def test_the_study_opens_with_the_downloaded_art_file_and_fits_as_the_refit(
    client, results, tmp_path
):
    used = results.art(DISTRICT)["used"]
    edits = [
        ArtEdit(DISTRICT, tuple((year, round(used[year] * 1.25)) for year in range(2012, 2019))),
        ArtEdit(PLANNED, on_art=((2017, 3000),), coverage=((2030, 3.0),)),
        ArtEdit(UNREPORTED, coverage=((2017, 0.4), (2018, 0.45), (2024, 0.9))),
    ]
    write_study(results.study, tmp_path / "study")
    (tmp_path / "study" / "art.csv").write_bytes(download(client, "art.csv", COUNTRY, *edits).data)
    study = read_study(tmp_path / "study")

    ordinary = (art[~art["final"]].reset_index(drop=True) for art in (study.art, results.study.art))
    pd.testing.assert_frame_equal(*ordinary)
    final = study.art[study.art["final"] & (study.art["area_id"] == PLANNED)].set_index("year")
    assert list(final.index) == [2017, 2025, 2030]
    assert (final.at[2017, "on_art"], final.at[2025, "coverage"]) == (3000, 0.85)

    refitted, fitted = apply_edits(results, edits), fit(study)
    areas = list(results.areas.index)
    for indicator in ("new_infections", "deaths"):
        ours, theirs = (each.estimates(indicator, areas).to_numpy() for each in (refitted, fitted))
        np.testing.assert_allclose(ours[..., 0], theirs[..., 0], rtol=0.1)
        np.testing.assert_allclose(np.diff(ours[..., 1:]), np.diff(theirs[..., 1:]), rtol=0.25)
        assert not np.allclose(
            results.estimates(indicator, areas).sel(statistic="mean").to_numpy(),
            theirs[..., 0],
            rtol=0.1,
        )


def test_the_before_and_after_file_carries_the_edit_and_no_formula(client, results):
    edit = ArtEdit(UNREPORTED, coverage=((2022, 0.3),), mode="what_if")
    response = download(client, "effect.csv", UNREPORTED, edit)
    table = pd.read_csv(io.BytesIO(response.data)).set_index(["area_id", "indicator"])
    row = table.loc[UNREPORTED, "deaths"]
    after = (
        apply_edits(results, [edit])
        .estimates("deaths", [UNREPORTED])
        .sel(year=slice(2022, None), statistic="mean")
        .squeeze("area")
        .to_numpy()
        .sum()
    )
    assert row["after_mean"] == pytest.approx(after, abs=0.1)
    assert 0 < row["change_lower"] < row["change_mean"] < row["change_upper"]
    assert row["area_name"] == "'=1+1" and "2022: 30%" in row["edit"]
    assert row["projected"] and row["simulated"]
    assert len(table) == 6


@pytest.mark.parametrize("path", ["art.csv?edit=AAA_1_1~refit~2017:x", "effect.csv", "edited.csv"])
def test_no_file_passes_for_an_edited_one(client, path):
    assert client.get(f"/download/{path}").status_code == 400
