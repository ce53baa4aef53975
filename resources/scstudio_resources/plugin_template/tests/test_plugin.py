import math

from scstudio.testing import check_plugin


def test_it_keeps_the_contract_and_gives_the_textbook_answer() -> None:
    results = check_plugin("scstudio_eoq")
    shop = results["eoq"].tables["stages"].row("Shop")
    assert math.isclose(shop["order_quantity"], math.sqrt(2 * 8 * 40 / 0.1))
