import pytest

from tests.support import make_study, refusal

HISTORY = [[98, 104, 101], [107, 99, 100], [95, 103, 102], [101, 100, 97], [99, 98, 105]]
WEEKS = [f"2026-03-{day:02}" for day in (2, 9, 16, 23, 30)] + ["2026-04-06", "2026-04-13"]
WIDE = "name,made_in,actual,forecast_1,forecast_2\n"
WIDE += "".join(f"Film,{week},{','.join(map(str, row))}\n" for week, row in zip(WEEKS, HISTORY, strict=False))
LONG = "Item;Made in;For period;Forecast\n" + "".join(
    f"Film;{made + 1};{made + ahead + 1};{value},0\n"
    for made, row in enumerate(HISTORY)
    for ahead, value in enumerate(row)
)


def updated(tmp_path, text):
    (tmp_path / "forecasts.csv").write_text(text)
    study = make_study({"Film": {"demand_mean": 100, "revision_std": [1, 1, 1]}}, period="week")
    study.update_from(tmp_path / "forecasts.csv")
    return study


@pytest.mark.parametrize("text", [WIDE, LONG], ids=["wide", "long"])
def test_a_history_takes_the_place_of_the_deviations(tmp_path, text):
    study = updated(tmp_path, text)
    assert study.stage("Film") == {"demand_mean": 100, "requirements-planning.forecast_history": HISTORY}
    assert study.run("requirements-planning", in_process=True).tables["bias"]["mean_revision"][0] == -1


def test_gaps_and_bad_cells_are_named(tmp_path):
    assert "after 2026-03-09" in refusal(updated, tmp_path, WIDE.replace(f"Film,{WEEKS[2]},95,103,102\n", ""))
    assert "row 4, column made" in refusal(updated, tmp_path, WIDE.replace(str(WEEKS[2]), "soon")).lower()
    assert "row 3, column actual" in refusal(updated, tmp_path, WIDE.replace("107", "many"))


def test_an_accent_matches_however_it_is_encoded(tmp_path):
    (tmp_path / "forecasts.csv").write_text(WIDE.replace("Film", "Cafe\u0301"), encoding="utf-8")
    study = make_study({"Caf\u00e9": {}}, period="week")
    study.update_from(tmp_path / "forecasts.csv")
    assert study.stage("Caf\u00e9")["requirements-planning.forecast_history"] == HISTORY
