import pytest

from scstudio.api import Explanation, Output, Result, Table
from scstudio.core.explanations import Explainer, columns_named

COLUMNS = {
    "name": ["Ore", "Mill", "{stock} [x]", "Shop"],
    "stock": [5, 1200.0, 0, 1],
    "change": [0, -30, None, 2],
    "policy": ["lot", "min-max", "lot", "lot"],
    "supplier": [None, "Ore", "Mill", "{stock} [x]"],
}
RESULT = Result(
    tables={"stages": Table(COLUMNS, stage_ids=list("abcd"))},
    outputs=tuple(Output(name, name.title(), unit="units", table="stages") for name in ("stock", "change")),
)


def texts(*sentences):
    explainer = Explainer(RESULT, Explanation(sentences=sentences))
    return [explainer.text(key) for key in "abcd"]


def test_the_first_template_that_applies_is_used_and_a_name_stays_text():
    assert texts(("[stock = 0] None.", "{stock} from {supplier}.", "{stock:figure}.")) == [
        "5.",
        "1,200 units from Ore.",
        "None.",
        "1 unit from {stock} [x].",
    ]


def test_a_sentence_is_left_out_where_a_condition_fails_or_a_column_is_blank_or_absent():
    found = texts("[change < 0, policy = min-max] {change:size} less.", "[policy != min-max] By {change}.", "{absent}.")
    assert found == ["By 0 units.", "30 units less.", "", "By 2 units."]


def test_the_path_ends_at_the_first_supplier_with_stock():
    assert Explainer(RESULT, Explanation(waits_for="supplier", path_ends_at="stock")).path("d") == ["d", "c", "b"]
    assert Explainer(RESULT, Explanation(waits_for="supplier")).path("d") == ["d", "c", "b", "a"]
    assert Explainer(RESULT, Explanation(waits_for="name")).path("d") == ["d"]


@pytest.mark.parametrize("template", ["[stock] Holds.", "{stock:bold}"])
def test_a_template_that_cannot_be_read_is_named(template):
    with pytest.raises(ValueError, match="'stock'"):
        list(columns_named(Explanation(sentences=(template,))))
