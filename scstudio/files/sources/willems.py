"""The layout of the workbook published with Willems (2008): sheets `NN_SD` of stages and `NN_LL` of links."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.distributions import Distribution
from scstudio.core.fields.field import Field
from scstudio.core.problems import InputError, Problem, name_some, quote
from scstudio.core.sheets import Sheet
from scstudio.core.study.records import StudyData
from scstudio.files.tables.network_reader import NetworkReader
from scstudio.tables.headers import LINKS, STAGES

_MOST_TIMES = 12
# fmt: off
_STAGES = replace(STAGES, extras={
    **STAGES.extras, "depth": "rel depth",
    **{f"stageTime_{number}": "" for number in range(1, _MOST_TIMES + 1)},
    **{f"stageTime_pct_{number}": "" for number in range(1, _MOST_TIMES + 1)},
})
# fmt: on
_TIME, _CHANCE = Field("time", "Stage time", minimum=0), Field("chance", "Chance", unit="%", minimum=0, maximum=1)
# Our cards are larger than the workbook's symbols.
_STRETCH_ACROSS, _STRETCH_DOWN = 2.0, 1.25


def recognises(path: Path, context: ImportContext) -> bool:
    return bool(_chains(context.sheets(path)))


def read(path: Path, context: ImportContext) -> StudyData:
    chains = _chains(context.sheets(path))
    names = context.choices["chain"] = list(chains)
    asked = context.options.get("chain") or (names[0] if len(names) == 1 else "")
    chosen = next((name for name in names if asked and name.lstrip("0") == asked.lstrip("0")), None)
    if chosen is None:
        message = f"There is no chain {quote(asked)}." if asked else f"The workbook holds {len(names)} chains."
        mend = (
            f"Choose one with the option 'chain' (--with chain=NN): {name_some(names, 40)}."
            if names
            else "It needs sheets named like 01_SD and 01_LL."
        )
        raise InputError(Problem(message, mend, path.name))
    reader = NetworkReader(context)
    if reader.read([_with_plain_headers(chains[chosen][0])], _STAGES, [chains[chosen][1]], LINKS):
        _add_discrete_times(reader)
        _spread_out(reader.study)
    reader.study.title = f"Chain {chosen}"
    return reader.finish()


def _with_plain_headers(sheet: Sheet) -> Sheet:
    """Only a percent sign tells `stageTime_%_1` from `stageTime_1`, and headers match without punctuation."""
    head = [[cell.replace("_%_", "_pct_") if isinstance(cell, str) else cell for cell in row] for row in sheet.rows[:1]]
    return Sheet(sheet.name, sheet.place, [*head, *sheet.rows[1:]], sheet.usual_decimal)


def _add_discrete_times(reader: NetworkReader) -> None:
    """A stage may list the times that it can take, each with its chance."""
    for stage_id, (table, number, row) in reader.rows.items():
        times, chances = [], []
        for place in range(1, _MOST_TIMES + 1):
            columns = [table.columns.get(name) for name in (f"stageTime_{place}", f"stageTime_pct_{place}")]
            if columns[0] is not None and columns[1] is not None:
                time = table.value(number, row, columns[0], _TIME)
                chance = table.value(number, row, columns[1], _CHANCE)
                if time is not None and chance:
                    times.append(time * table.time_factor("lead_time"))
                    chances.append(chance)
        if len(times) > 1:
            distribution = Distribution("table", tuple(times), tuple(chances))
            reader.study.set_values({stage_id: {"lead_time_distribution": str(distribution)}}, {})


def _spread_out(study: StudyData) -> None:
    """The same drawing, at the size of our cards. Stages that share a spot are left for the layout to place."""
    spots = Counter(stage.position for stage in study.stages.values())
    for key, stage in study.stages.items():
        if stage.position:
            x, y = stage.position
            position = (x * _STRETCH_ACROSS, y * _STRETCH_DOWN) if spots[x, y] == 1 else None
            study.stages[key] = stage._replace(position=position)


def _chains(sheets: list[Sheet]) -> dict[str, tuple[Sheet, Sheet]]:
    by_name = {sheet.name.strip().upper(): sheet for sheet in sheets}
    numbers = [match[1] for name in by_name if (match := re.fullmatch(r"(\d+)_SD", name))]
    return {each: (by_name[f"{each}_SD"], by_name[f"{each}_LL"]) for each in sorted(numbers) if f"{each}_LL" in by_name}
