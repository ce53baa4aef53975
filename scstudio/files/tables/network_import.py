"""The format `tables`: stages and links, and whatever else a study's workbook holds."""

from __future__ import annotations

from pathlib import Path

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.problems import InputError, Problem, name_some, printable
from scstudio.core.sheets import Sheet
from scstudio.core.study.records import StudyData
from scstudio.files.sources.history import history_sheets, read_history
from scstudio.files.tables import side_tables
from scstudio.files.tables.network_reader import NetworkReader
from scstudio.files.tables.sheet_choice import (
    choose_sheets,
    list_unused_sheets,
    result_sheets,
    sheets_with_second_file,
    without,
)
from scstudio.tables.headers import LINKS, STAGES


def read(path: Path, context: ImportContext) -> StudyData:
    sheets = sheets_with_second_file(path, context)
    if not sheets:
        mend = "Choose a workbook, or a folder that holds stages.csv and links.csv."
        raise InputError(Problem("There is no table here.", mend, printable(str(path))))
    reader = NetworkReader(context)
    sides = {role.name: sheet for role in side_tables.ROLES for sheet in sheets if role.is_named(sheet.name)}
    others = without(sheets, list(sides.values())) or sheets
    histories = history_sheets(without(others, result_sheets(others)), context) if len(others) > 1 else []
    histories = histories if len(histories) < len(others) else []
    others = without(others, histories)
    links = choose_sheets(others, LINKS, context, exclude=[each for each in others if STAGES.is_named(each.name)])
    stages = choose_sheets(others, STAGES, context, exclude=links)
    stages = stages or [each for each in without(others, links) if each.head][:1]
    if "settings" in sides:
        side_tables.read_settings(reader.study, sides["settings"], context, reader.problems)
    if not stages and context.base is None:
        mend = "Add one, with a 'name' column."
        reader.problems.append(Problem("There is no table of stages.", mend, printable(path.name)))
    elif reader.read(stages, STAGES, links, LINKS):
        if not links and not reader.study.links and context.base is None:
            context.notices.append(
                "There is no table of links and no 'suppliers' column, so the stages are not linked."
            )
        if histories:
            _add_demand(reader.study, histories, context, reader.problems)
        side_tables.read_drawing_and_scenarios(reader.study, sides, context, reader.problems)
    list_unused_sheets(sheets, [*stages, *links, *histories, *sides.values()], context)
    return reader.finish()


def _add_demand(study: StudyData, sheets: list[Sheet], context: ImportContext, problems: list[Problem]) -> None:
    """A history beside the stages gives demand where their own table does not."""
    from scstudio.files.sources.history_fit import fit_history

    ids = {stage.name: key for key, stage in study.stages.items()}
    found: list[Problem] = []
    history = read_history(sheets, ids, context, found)
    if history is None:
        if any("demand_mean" in stage.values for stage in study.stages.values()):
            context.notices += [f"The history is not used. {problem}" for problem in found[:1]]
        else:
            problems += found
        return
    if "period" not in study.settings and history.interval not in ("", "day"):
        context.notices.append(
            "No unit of time is stated for the stages, so days are assumed. The option 'file_period' says otherwise."
        )
    context.report, values = fit_history(history, study.units().period, context)
    stated = {name for name in values if "demand_mean" in study.stages[ids[name]].values}
    for name, fields in values.items():
        study.set_values({ids[name]: {"sales_history": fields["sales_history"]} if name in stated else fields}, {})
    if stated:
        context.notices.append(f"The stated demand at {name_some(sorted(stated))} is kept, in place of the history's.")
