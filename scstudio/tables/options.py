"""The options that readers of tables share."""

from __future__ import annotations

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.calendar import PERIODS
from scstudio.core.fields.field import Field
from scstudio.core.study.conversion import SOURCE_PERIOD

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"

# fmt: off
TABLE_OPTIONS = (
    Field("period", "Study's period", "choice", choices=PERIODS, blank="as the data says",
          help="Every time and rate is converted to this."),
    Field(SOURCE_PERIOD, "Plain times are in", "choice", choices=PERIODS, blank="the study's period",
          help="The period of times and rates whose header states none."),
    Field("encoding", "Encoding", "text", blank="guessed", help="Of text files, such as cp1252, gbk or shift-jis."),
    Field("decimal", "Decimal mark", "choice", choices=("point", "comma"), blank="inferred", advanced=True,
          help="For numbers such as 1.200 or 1,200, where no other number shows which is meant."),
)
DATE_OPTIONS = (
    Field("dates", "Dates are", "choice", choices=(DAY_FIRST, MONTH_FIRST), blank="inferred", advanced=True),
    Field("interval", "History is by", "choice", choices=PERIODS, blank="inferred", advanced=True,
          help="What one row or column of the history covers."),
)
# fmt: on


def kept_options(context: ImportContext) -> dict[str, str]:
    """The options as text, for Refresh. The period is left out, since by then it is the study's own."""
    given = {name: value for name, value in context.options.items() if value is not None and name != "period"}
    return {
        name: ("yes" if value else "no") if isinstance(value, bool) else str(value) for name, value in given.items()
    }
