import pytest

from dashboard.exports.files import file_name


@pytest.mark.parametrize(
    ("parts", "name"),
    [
        (("Côte d'Ivoire", "incidence", 2018), "hivatlas-cote-d-ivoire-incidence-2018.csv"),
        (("../../etc/passwd",), "hivatlas-etc-passwd.csv"),
        (('C:\\a"\r\nb',), "hivatlas-c-a-b.csv"),
        (("<img src=x onerror=alert(1)>",), "hivatlas-img-src-x-onerror-alert-1.csv"),
        (("አዲስ",), "hivatlas.csv"),
        (("x" * 500,), f"hivatlas-{'x' * 40}.csv"),
    ],
)
def test_any_text_gives_a_safe_name(parts, name):
    assert file_name(*parts, ending="csv") == name
