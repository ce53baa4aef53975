"""A report's first page, for a manager: today against the plan, the money, the largest changes and the back-test."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from scstudio.core.declarations.formats import ExportContext
from scstudio.core.fields.units import count_of
from scstudio.core.recommendations import Recommendations, Status, work_list_of
from scstudio.core.results import Output, Result
from scstudio.core.study.records import StudyData

# These keep it to one page.
_MOST_FIGURES, _MOST_PARAMETERS, _MOST_BACKTEST_ROWS = 6, 4, 6
_MOST_CHANGES, _MOST_CHANGES_BESIDE_A_BACKTEST = 14, 8
_LONGEST_NAME = 60


class Section(NamedTuple):
    """Sentences, and then a table if it has `headings`. The first column names the rows."""

    title: str
    text: str
    headings: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()


def overview_of(context: ExportContext) -> list[Section]:
    """Nothing, for a result that has nothing to set against today."""
    result, backtest = context.result, context.backtest
    if result is None or result.experiment:
        return []
    headline = result.headline(context.model.views if context.model else ())
    outputs = [result.output(name) for name in dict.fromkeys([*headline, *result.metrics])]
    compared = [each for each in outputs if each.today in result.metrics][:_MOST_FIGURES]
    has_work_list = work_list_of(result, context.model) is not None
    if not (compared or has_work_list or backtest):
        return []
    figures = outputs[: min(len(headline), _MOST_FIGURES)]
    sections = [_against_today(result, compared) if compared else _plan_alone(result, figures)]
    if context.filter_note:
        sections[0] = sections[0]._replace(text="These figures are the whole network's, whatever the filter.")
    if has_work_list:
        work = Recommendations(result, context.model, context.catalog)
        sections += _changes(work, context.study, _MOST_CHANGES_BESIDE_A_BACKTEST if backtest else _MOST_CHANGES)
    if backtest:
        sections.append(_evidence(backtest))
    return sections


def _against_today(result: Result, outputs: list[Output]) -> Section:
    rows = []
    for each in outputs:
        today, plan = result.metrics[each.today], result.metrics[each.name]
        change = result.units.change(plan - today, each.unit)
        if each.unit != "%" and today > 0:
            change += f" ({result.units.change(plan / today - 1, '%').replace(' points', '%')})"
        texts = result.units.text(today, each.unit), result.units.text(plan, each.unit)
        rows.append((each.label, *texts, "none" if plan == today else change))
    return Section("Today and the plan", "", ("", "Today", "Plan", "Change"), tuple(rows))


def _plan_alone(result: Result, outputs: list[Output]) -> Section:
    return Section("The plan", "", ("", "Plan"), tuple(result.labelled_metric(each.name) for each in outputs))


def _changes(work: Recommendations, study: StudyData, most: int) -> list[Section]:
    statuses, units = work.statuses(study), work.result.units
    worth, change = work.table[work.view.change], work.result.output(work.view.change, work.view.table)
    rows = [row for row in work.largest_first() if statuses[row] is not Status.SMALL]
    if rows and all(each is None for each in worth):
        return [_without_today(work, study, rows, most, statuses)]
    if not rows:
        return [Section("The changes", "No change is large enough to be worth making.")]

    def net(chosen: list[int]) -> str:
        return units.change(sum(worth[row] or 0 for row in chosen), change.unit)

    falls, rises = ([row for row in rows if sign * (worth[row] or 0) > 0] for sign in (-1, 1))
    parts = [f"{net(chosen)} at {count_of(len(chosen), 'stage')}" for chosen in (falls, rises) if chosen]
    sentences = [f"A change is worth making at {len(rows):,} of {count_of(len(statuses), 'stage')}."]
    if parts:
        sentences.append(f"{change.label}: {' and '.join(parts)}" + (f", or {net(rows)} in all." if parts[1:] else "."))
    counts = Counter(statuses)
    accepted = [row for row in rows if statuses[row] is Status.ACCEPTED]
    reviews = {
        f"accepted ({net(accepted)})": counts[Status.ACCEPTED],
        "overridden": counts[Status.OVERRIDDEN],
        "rejected": counts[Status.REJECTED],
        "still to review": counts[Status.OPEN] + counts[Status.CHANGED],
    }
    sentences.append(f"Reviews: {', '.join(f'{count:,} {words}' for words, count in reviews.items() if count)}.")
    title = "The money" if change.unit.startswith("{currency}") else "The changes"
    return [Section(title, " ".join(sentences)), _largest(work, study, change, rows[:most], statuses)]


def _without_today(
    work: Recommendations, study: StudyData, rows: list[int], most: int, statuses: list[Status]
) -> Section:
    """With nothing to change from, the first other column of money says which rows matter."""
    table, text = work.table, "The data has no parameters of today to compare with."
    columns = work.result.shown_columns(work.view.table)
    money = next((each for each in columns if each.unit.startswith("{currency}") and any(table[each.name])), None)
    if money is None:
        return Section("The recommendations", text)
    largest = sorted(rows, key=lambda row: -abs(table[money.name][row] or 0))[:most]
    section = _largest(work, study, money, largest, statuses)
    return section._replace(title=f"The largest by {money.label.lower()}", text=text)


def _described(study: StudyData, stage_id: str, name: str) -> str:
    """A code alone tells a manager nothing."""
    stage = study.stages.get(stage_id)
    text = " · ".join(filter(None, [name, stage and stage.values.get("description")]))
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME // 2]}…{text[-_LONGEST_NAME // 2 :]}"


def _largest(
    work: Recommendations, study: StudyData, money: Output, rows: list[int], statuses: list[Status]
) -> Section:
    """Each parameter as `today → new`. Choices such as the policy give way to numbers."""
    units = work.result.units
    written = units.change if money.name == work.view.change else units.text
    names = [name for name in work.view.parameters if any(work.table[name][row] is not None for row in rows)]
    names = sorted(names, key=lambda name: work.fields[name].type not in ("number", "integer"))[:_MOST_PARAMETERS]

    def cells(row: int) -> tuple[str, ...]:
        today, new, name = work.today(row), work.recommended(row), str(work.table["name"][row])
        pairs = ([units.cell(each[key], work.fields[key].unit) for each in (today, new)] for key in names)
        return (
            _described(study, work.table.stage_ids[row], name),
            *(after if before in ("", after) else f"{before} → {after or 'none'}" for before, after in pairs),
            "" if (amount := work.table[money.name][row]) is None else written(amount, money.unit),
            statuses[row].value,
        )

    headings = ("Stage", *map(work.label, names), money.label, "Review")
    return Section("The largest changes", "", headings, tuple(map(cells, rows)))


def _evidence(backtest: Result) -> Section:
    """Its own sentences, and the first table that it declares."""
    title = f"Back-test: {backtest.status}" if backtest.status else "Back-test"
    for view in backtest.table_views(())[:1]:
        table, outputs = backtest.tables[view.table], backtest.shown_columns(view.table, view.columns)
        rows = tuple(
            tuple(backtest.units.text(table[each.name][row], each.unit) for each in outputs)
            for row in table.largest_first(view.sort_by)[:_MOST_BACKTEST_ROWS]
        )
        return Section(title, backtest.summary, tuple(each.label for each in outputs), rows)
    return Section(title, backtest.summary)
