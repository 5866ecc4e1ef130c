import pytest

from bmci.control.settings import ControlSettings
from bmci.errors import BmciError
from bmci.schema import from_data


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"extras": list("abcdefghijk")}, "holds 10"),
        ({"extras": ["mute"]}, "in use"),
        ({"extras": ["help"]}, "in use"),
        ({"extras": ["News"], "favourites": {"News": "1"}}, "in use"),
        ({"extras": [" "]}, "printable"),
        ({"extras": ["a\tb"]}, "printable"),
        ({"extras": ["x" * 31]}, "printable"),
        ({"favourites": {"News": ""}}, "1 to 8"),
        ({"favourites": {"News": "123456789"}}, "1 to 8"),
        ({"favourites": {"News": "1 dance"}}, "1 to 8"),
        ({"favourites": {"News": "power 1"}}, "other than power"),  # which must ask first
    ],
)
def test_a_name_or_favourite_that_could_not_work_is_refused(table, cause):
    with pytest.raises(BmciError, match=cause):
        from_data(ControlSettings, table, ControlSettings(), "control")
