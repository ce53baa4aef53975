import pytest

from scstudio.core.fields.adjustments import parse_adjustment, preview
from scstudio.core.fields.field import Field
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.problems import BadValueError

FIELDS = SHARED_FIELDS["stage"] | {"growth": Field("growth", "Growth", unit="%")}


@pytest.mark.parametrize(
    ("name", "text", "before", "after"),
    [
        ("lead_time", "x1.2", 10, 12),
        ("lead_time", "* 1,5", 10, 15),
        ("lead_time", "/4", 10, 2.5),
        ("lead_time", "+5", None, 5),
        ("lead_time", "-10%", 30, 27),
        ("lead_time", "+=10%", 30, 33),
        ("on_hand", "-=5", 2, -3),
        ("on_hand", "+5", None, None),
        ("service_level", "+1%", 0.95, 0.96),
        ("service_level", "+0.5", 0.95, 0.955),
        ("service_level", "-10%", 0.95, 0.85),
        ("review_period", "x1.5", 3, 5),
    ],
)
def test_a_change_is_made_to_the_value_in_force(name, text, before, after):
    assert parse_adjustment(text, FIELDS[name]).apply(FIELDS[name], before) == after


@pytest.mark.parametrize(("name", "text"), [("on_hand", "-5"), ("on_hand", "5"), ("growth", "-10%"), ("item", "x12")])
def test_plain_values_stay_plain(name, text):
    assert parse_adjustment(text, FIELDS[name]) is None


def test_the_preview_tells_a_change_from_a_value():
    assert preview("+5", FIELDS["on_hand"], 12) == "Adds 5, in each of 12."
    assert preview("-5", FIELDS["on_hand"], 12) == "Sets all 12 to -5. To subtract, type -=5."
    assert preview("5", FIELDS["on_hand"], 1) == ""


def test_a_change_cannot_leave_the_range():
    with pytest.raises(BadValueError, match="114% is out of range"):
        parse_adjustment("x1.2", FIELDS["service_level"]).apply(FIELDS["service_level"], None)
    with pytest.raises(BadValueError, match="divides by zero"):
        parse_adjustment("/0", FIELDS["lead_time"])
