"""What the demand profile needs of a study."""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import BadValueError, Network, Problem, Settings, TimeSeries
from scstudio_demand_profile.left_out import spans_in


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    with_history = [stage for stage in network.stages if stage["sales_history"]]
    if not with_history:
        mend = "Import the company's sales, or enter a sales history (sales_history) like 'weeks: 3 0 12 7'."
        yield Problem("No stage has a sales history.", mend, field="sales_history")
    for stage in with_history:
        if _ends_after_the_calendar(stage["sales_history"]):
            yield stage.problem("sales_history", "It runs past the year 9999.", "Correct its first date.")
        elif stage["left_out"]:
            try:
                spans_in(stage["left_out"], stage["sales_history"])
            except BadValueError as error:
                yield stage.problem("left_out", error.message, error.mend)
    for lower, upper, message in (
        ("a_share", "b_share", "Classes A and B together have a smaller share of value than class A alone."),
        ("x_limit", "y_limit", "Class Y allows less error than class X."),
    ):
        if settings[upper] < settings[lower]:
            yield Problem(message, "Raise this limit, or lower the other.", "Settings", field=f"demand-profile.{upper}")


def _ends_after_the_calendar(history: TimeSeries) -> bool:
    if history.start is None or history.start.year + len(history.text) < 9999:  # no period is longer than a year
        return False
    try:
        history.start_of(len(history))
    except (ValueError, OverflowError):
        return True
    return False
