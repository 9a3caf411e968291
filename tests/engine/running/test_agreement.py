import pytest

from engine.running.agreement import difference, fingerprint


def test_a_machine_agrees_with_itself():
    assert difference(fingerprint(), fingerprint.__wrapped__()) is None


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"Python": "3.2", "scipy": "0.1", "code": ""}, "A worker has Python 3.2, scipy 0.1 and"),
        ({"code": "", "rounding": ""}, "another version of hivatlas"),
        ({"rounding": ""}, "processor"),
    ],
)
def test_the_first_cause_of_a_difference_is_named(changes, said):
    assert said in difference(fingerprint(), fingerprint() | changes)
