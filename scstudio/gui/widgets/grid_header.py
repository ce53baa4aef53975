"""A table's headings. Those of the columns that name the rows stay put, and a sorted one carries its own arrow."""

from __future__ import annotations

from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QWidget

from scstudio.render.theme import faded

PADDING = 7
_LONGEST_ON_ONE_LINE = 16
_MOST_FROZEN_SHARE = 0.62


def two_lines(label: str, unit: str) -> str:
    """A heading, as narrow as two lines allow."""
    unit = "" if unit == "%" else unit
    if len(label) <= _LONGEST_ON_ONE_LINE:
        return f"{label}\n{unit}".strip()
    words = [*label.split(), f"({unit})"] if unit else label.split()
    splits = [(" ".join(words[:at]), " ".join(words[at:])) for at in range(1, len(words) + 1)]
    return "\n".join(min(splits, key=lambda lines: max(map(len, lines)))).strip()


class GridHeader(QHeaderView):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self.naming = 0  # how many columns name the rows
        self.setSectionsClickable(True)
        self.setHighlightSections(False)

    @property
    def frozen(self) -> int:
        """How many of those stay in view: not so many that they would hide the rest."""
        room = _MOST_FROZEN_SHARE * self.width()
        columns = range(min(self.naming, self.count()))
        return sum(self.sectionPosition(each) + self.sectionSize(each) <= room for each in columns)

    @property
    def frozen_width(self) -> int:
        return sum(map(self.sectionSize, range(self.frozen)))

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        model, palette = self.model(), QApplication.palette()
        text = str(model.headerData(section, self.orientation()) or "")
        alignment = model.headerData(section, self.orientation(), Qt.ItemDataRole.TextAlignmentRole)
        is_sorted = self.isSortIndicatorShown() and section == self.sortIndicatorSection()
        if is_sorted:
            text += " ▲" if self.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder else " ▼"
        box = rect.adjusted(PADDING, 0, -PADDING, -1)
        lines = (
            self.fontMetrics().elidedText(each, Qt.TextElideMode.ElideMiddle, box.width()) for each in text.split("\n")
        )
        painter.save()
        painter.fillRect(rect, palette.base())
        painter.setPen(faded(palette.placeholderText().color(), 0.25))
        painter.drawLine(rect.bottomLeft(), rect.bottomRight())
        painter.setPen((palette.highlight() if is_sorted else palette.placeholderText()).color())
        painter.setFont(self.font())
        painter.drawText(
            box, int(alignment or self.defaultAlignment()) | Qt.AlignmentFlag.AlignVCenter, "\n".join(lines)
        )
        painter.restore()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            for section in range(self.frozen if self.offset() else 0):
                box = QRect(self.sectionPosition(section), 0, self.sectionSize(section), self.height())
                self.paintSection(painter, box, section)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(self._unscrolled(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(self._unscrolled(event))

    def _unscrolled(self, event: QMouseEvent) -> QMouseEvent:
        """A click on a frozen heading, moved to where Qt believes that heading to be."""
        if not self.offset() or event.position().x() >= self.frozen_width:
            return event
        place = event.position() - QPointF(self.offset(), 0)
        return QMouseEvent(
            event.type(), place, event.globalPosition(), event.button(), event.buttons(), event.modifiers()
        )
