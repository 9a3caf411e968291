import pytest

from dashboard.editor.result import result_payload
from tests.dashboard.awkward_study import edited, view
from tests.dashboard.test_wording import assert_worded, sent


@pytest.mark.parametrize("area", ["-12", "A", "A22", "TOTAL"])
def test_a_result_is_worded_for_every_kind_of_area(area):
    assert_worded(lambda: sent(result_payload(edited(), view(area=area, tab="edit"))["outcome"]))


def test_a_larger_area_without_edits_has_no_result():
    assert result_payload(edited(), view(area="B"))["outcome"] is None
