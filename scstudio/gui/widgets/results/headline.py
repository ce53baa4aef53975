"""A result's main figures, and how far to trust them."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from scstudio.core.fields.units import format_duration
from scstudio.core.results import Result
from scstudio.gui.widgets.basic import STRETCH, clear, column, label, make_panel, row, with_role
from scstudio.gui.widgets.glossary import explained


class HeadlinePanel(QWidget):
    def __init__(self, controls: QWidget) -> None:
        super().__init__()
        self.caption, self.figure, self.unit = label("", "muted"), label("", "figure"), label("", "muted")
        self.change = label("", "value", wrap=True)
        self.status, self.banner = label(wrap=True), label("", "banner", wrap=True)
        self.summary = label(wrap=True)
        self.figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.unit.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.unit.setContentsMargins(0, 0, 0, 5)
        self._others = column(spacing=4)
        self.scope = label("For the whole network, unfiltered", "hint", wrap=True)
        self.scope.hide()
        top = column(
            self.caption, row(self.figure, self.unit, STRETCH), self.change, self.status, self.scope, spacing=0
        )
        make_panel(self).setLayout(
            column(self.banner, top, controls, self.summary, self._others, STRETCH, margin=12, spacing=9)
        )

    def show_result(self, result: Result, metrics: Sequence[str]) -> None:
        main = result.output(metrics[0]) if metrics else None
        figure, words = result.units.amount(result.metrics[main.name], main.unit) if main else ("", "")
        if main and main.target in result.metrics:
            words += f" against a target of {result.metric_text(main.target)}"
            metrics = [name for name in metrics if name != main.target]
        self.caption.setText(main.label if main else "")
        self.figure.setText(figure)
        for each in (self.caption, self.figure, self.unit):
            each.setVisible(main is not None)
        self.figure.setToolTip(explained(main.label, main.help) if main else "")
        self.unit.setText(
            f"{result.units.plus_minus(result.metrics.get(main.margin), main.unit)} {words.strip()}".strip()
            if main
            else ""
        )
        with_role(self.status, "caution" if result.caution else "good")
        self.status.setText(
            " · ".join(
                filter(
                    None,
                    [result.status, format_duration(result.seconds).replace(" ", "\xa0") if result.seconds else ""],
                )
            )
        )
        self.summary.setText(result.summary)
        self.summary.setVisible(bool(result.summary))
        clear(self._others)
        for name in metrics[1:]:
            output, (words, value) = result.output(name), result.labelled_metric(name)
            caption = label(words, "muted", wrap=True)
            caption.setToolTip(explained(output.label, output.help))
            line = row(caption, label(value, "value"))
            line.setStretch(0, 1)
            self._others.addLayout(line)

    def show_change(self, result: Result, earlier: Result | None, names: Sequence[str]) -> None:
        """How the main figure differs from the last run's."""
        text = ""
        for name in (name for name in names if earlier and name in earlier.metrics):
            assert earlier
            before, unit = earlier.metrics[name], result.output(name).unit
            change = result.metrics[name] - before
            size = result.units.change(abs(change), unit).removeprefix("+")
            share = f" ({change / abs(before):+.1%})".replace("-", "−") if before and unit != "%" else ""
            moved = abs(change) > 1e-9 * abs(before)
            text = (
                f"{'▲' if change > 0 else '▼'} {size}{share} since the last run"
                if moved
                else "No change since the last run"
            )
        self.change.setText(text)
        self.change.setVisible(bool(text))

    def show_warning(self, text: str, *, dim: bool) -> None:
        self.banner.setText(text)
        self.banner.setVisible(bool(text))
        for each in (self.figure, self.status, self.change):
            each.setEnabled(not dim)
