import pytest
from hypothesis import given
from hypothesis import strategies as st

from scstudio.api import BadValueError, Field, Units
from scstudio.core.fields.distributions import parse_distribution
from scstudio.core.fields.numbers import infer_decimal_mark, parse_number
from scstudio.core.fields.shared import SHARED_FIELDS

STAGE = SHARED_FIELDS["stage"]


@pytest.mark.parametrize(
    ("text", "value"),
    [("0", 0), ("1,5", 1.5), (" 1 200,5 ", 1200.5), ("1\u202f200", 1200), ("$1,200.50", 1200.5), ("1.200,50 €", 1200.5),
     ("1'200", 1200), ("−3", -3), ("(3)", -3), ("-$4", -4), ("97.3%", 0.973), ("1e-3", 0.001), ("1,5E+3", 1500),
     ("1.234", 1.234), ("0,125", 0.125), ("1,234,567", 1234567), ("12,34,567", 1234567), ("EUR 5", 5), ("１２", 12)],
)  # fmt: skip
def test_numbers_as_people_write_them(text, value):
    assert parse_number(text).value == value


@pytest.mark.parametrize(
    "text", ["tbd", "nan", "inf", "1e999", "1_000", "1,2,3", "1.2.3", "5 days", "1 2", "--1", "2²", "$"]
)
def test_what_is_not_a_number_is_refused(text):
    with pytest.raises(BadValueError):
        parse_number(text)


def test_an_ambiguous_number_needs_evidence():
    with pytest.raises(BadValueError, match=r"1234 or 1\.234"):
        parse_number("1,234")
    assert parse_number("1,234", infer_decimal_mark(["1,234", "0.95"], None)).value == 1234
    assert parse_number("1.234", infer_decimal_mark(["1.234", "0,95"], None)).value == 1234
    assert infer_decimal_mark(["0.5", "0,5"], None) == "unknown"


@pytest.mark.parametrize("entered", ["97.5", "97.5%", "0.975", "0,975", 97.5, 0.975])
def test_a_service_level_above_one_is_a_percentage(entered):
    assert STAGE["service_level"].parse(entered) == 0.975


@pytest.mark.parametrize("entered", [1, 100, "100%", 0, 250, True, float("nan")])
def test_an_impossible_service_level_is_refused(entered):
    with pytest.raises(BadValueError):
        STAGE["service_level"].parse(entered)


def test_zero_is_not_blank():
    assert STAGE["lead_time"].parse("0") == 0
    assert STAGE["lead_time"].parse("  ") is None


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [("list", "1 2,5 3", [1, 2.5, 3]), ("list", "[1, 2]", [1, 2]), ("table", "1 0; 0 1", [[1, 0], [0, 1]]),
     ("table", "[[1, 0], [0, 1]]", [[1, 0], [0, 1]]), ("flag", "No", False), ("integer", "4.0", 4),
     ("distribution", "Negative Binomial", "negative-binomial"),
     ("distribution", "triangular(1, 2, 6)", "triangular 1 2 6")],
)  # fmt: skip
def test_every_type_reads_and_writes_text(kind, text, value):
    field = Field("value", "Value", kind)
    assert field.parse(text) == value
    assert field.parse(field.to_text(value)) == value


@given(st.floats(0, 1e12), st.sampled_from(["", "%"]))
def test_an_editor_loses_no_digit(value, unit):
    field = Field("value", "Value", unit=unit)
    assert field.parse(field.to_text(value)) == value


@given(st.text(max_size=25) | st.text("0123456789.,;:%e-+() []$table", max_size=14))
def test_any_text_is_read_or_refused(text):
    for kind in ("number", "integer", "list", "table", "flag", "distribution"):
        field = Field("value", "Value", kind)
        try:
            value = field.parse(text)
        except BadValueError as error:
            assert error.mend
        else:
            assert value is None or field.validate(value) == value


def test_distributions_with_their_own_numbers_set_the_moments():
    assert parse_distribution("triangular 0 3 6").moments(None, None) == pytest.approx((3, 1.5**0.5))
    assert parse_distribution("uniform 0 12").moments(1, 1) == pytest.approx((6, 12**0.5))
    assert parse_distribution("table 0:1 4:1").moments(None, None) == (2, 2)
    assert parse_distribution("poisson").moments(9, None) == (9, 3)


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [(77695.80066, "{currency} a year", "$77,696 a year"), (-2.5, "{currency}", "-$2.50"), (1, "{periods}", "1 day"),
     (89.19, "units", "89.2 units"), (0.975, "%", "97.5%"), (0.9996, "%", "99.96%"), (0.00042, "", "0.00042")],
)  # fmt: skip
def test_figures_read_as_an_analyst_writes_them(value, unit, text):
    assert Units().text(value, unit) == text
