"""Gives every table that is tied to stages their item, location and labels."""

from __future__ import annotations

from dataclasses import replace

from scstudio.core.fields.catalog import fold_name
from scstudio.core.results import Output, Result, Table
from scstudio.core.study.records import StudyData
from scstudio.core.tabulation.inputs import StageInputs


def missing_labels(result: Result, table: str, inputs: StageInputs) -> list[Output]:
    """The labels in use that the table has no column for."""
    if not result.tables[table].stage_ids:
        return []
    columns = result.tables[table].columns
    taken = {fold_name(name) for name in columns}
    return [
        replace(label, table=table)
        for label in inputs.labels
        if label.name not in columns and not (fold_name(label.label) in taken and _holds(result, table, label, inputs))
    ]


def with_labels(result: Result, study: StudyData) -> Result:
    """The labels come after a table's own columns, which so keep their places."""
    inputs, tables, outputs = StageInputs(study.stages), dict(result.tables), list(result.outputs)
    for name, table in result.tables.items():
        if labels := missing_labels(result, name, inputs):
            added = {label.name: inputs.column_for(label.name, table.stage_ids) for label in labels}
            tables[name] = Table(table.columns | added, stage_ids=table.stage_ids, link_ids=table.link_ids)
            outputs += labels
    return replace(result, tables=tables, outputs=tuple(outputs))


def is_same_network(one: StudyData, other: StudyData) -> bool:
    """Whether most of the first's stage ids stand for the same stages in the second. Studies number theirs alike."""
    same = sum(key in other.stages and other.stages[key].name == stage.name for key, stage in one.stages.items())
    return 2 * same >= len(one.stages)


def set_apart(result: Result, study: StudyData) -> Result:
    """With its own study's labels, and no ties that would be taken for the stages of another."""
    labelled = with_labels(result, study)
    return replace(labelled, tables={name: Table(table.columns) for name, table in labelled.tables.items()})


def _holds(result: Result, table_name: str, label: Output, inputs: StageInputs) -> bool:
    """Whether a column that is named after the label's title has the label's values."""
    table = result.tables[table_name]
    values = inputs.column_for(label.name, table.stage_ids)
    return any(fold_name(name) == fold_name(label.label) and table[name] == values for name in table.columns)
