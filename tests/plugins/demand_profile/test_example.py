"""The example gives the figures that the help page quotes, and its chart draws."""

import scstudio
from scstudio.render.charts import chart_widget
from scstudio.render.theme import LIGHT
from tests.support import ROOT


def test_the_help_quotes_the_example():
    page = (ROOT / "plugins/scstudio_demand_profile/help.md").read_text(encoding="utf-8")
    study = scstudio.open_study("example:garden-centre")
    table = study.run("demand-profile", in_process=True).tables["stages"]
    for item in ("Bird seed", "Compost", "Solar lamp", "Weedkiller", "Peat"):
        row = table.row(f"{item} @ Shop")
        figures = (f"{row[name]:.3g}" for name in ("history_mean", "history_std", "demand_mean", "demand_std"))
        assert " | ".join([item, row["method"], *figures]) in page
    study.set_stage("Weedkiller @ Shop", left_out="2025-05-05, 2026-07-06")
    row = study.run("demand-profile", in_process=True).tables["stages"].row("Weedkiller @ Shop")
    assert f"falls to {row['demand_std']:.3g}." in page


def test_the_chart_shows_no_sales_in_the_future(qtbot):
    result = scstudio.open_study("example:garden-centre").run("demand-profile", in_process=True)
    stages = result.tables["stages"]
    chart = chart_widget(result.views[0], result, LIGHT, [stages.stage_ids[stages["name"].index("Bird seed @ Shop")]])
    qtbot.addWidget(chart)
    assert [text.split()[0] for text in chart.describe(-3, 0)] == ["Time", "Forecast:", "Sales:", "from"]
    assert [text.split()[0] for text in chart.describe(3, 0)] == ["Time", "Forecast:", "from"]
