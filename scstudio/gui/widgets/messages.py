"""Message boxes, in plain text."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from scstudio.core.problems import InputError, grouped
from scstudio.gui.state.preferences import Preferences
from scstudio.host.registry import Registry

_MOST_PROBLEMS_SHOWN = 6


def message_box(parent: QWidget | None, text: str, more: str = "", details: str = "") -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("Supply Chain Studio")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{text}\n\n{more}".strip())
    box.setDetailedText(details)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return box


def tell(parent: QWidget, text: str, more: str = "", details: str = "") -> None:
    """Show a message without waiting for it to be closed."""
    box = message_box(parent, text, more, details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setStandardButtons(QMessageBox.StandardButton.Ok)
    box.open()


def tell_problems(parent: QWidget, text: str, error: InputError) -> None:
    lines = grouped(error.problems)
    shown = lines[:_MOST_PROBLEMS_SHOWN]
    hidden = len(lines) - len(shown)
    if hidden:
        shown.append(f"… and {hidden:,} more, under Show Details.")
    tell(parent, text, "\n\n".join(shown), str(error) if hidden else "")


def ask(parent: QWidget | None, text: str, more: str, answers: Sequence[str], cancel: str = "Cancel") -> str | None:
    """The answer chosen, or None for Cancel. The first is the default."""
    box = message_box(parent, text, more)
    roles = [QMessageBox.ButtonRole.AcceptRole] + [QMessageBox.ButtonRole.DestructiveRole] * len(answers)
    buttons = [box.addButton(answer, role) for answer, role in zip(answers, roles, strict=False)]
    box.addButton(QMessageBox.StandardButton.Cancel).setText(cancel)
    box.setDefaultButton(buttons[0])
    box.exec()
    chosen = next(
        (answer for answer, button in zip(answers, buttons, strict=True) if button is box.clickedButton()), None
    )
    box.deleteLater()
    return chosen


def choose_file(parent: QWidget, title: str, registry: Registry, preferences: Preferences) -> str:
    """Any file that an importer reads, or "" if the user cancels."""
    patterns = {
        each.title: [f"*{suffix}" for suffix in each.suffixes if suffix] for each in registry.importers.values()
    }
    everything = dict.fromkeys(pattern for each in patterns.values() for pattern in each)
    filters = [
        f"{name} ({' '.join(globs)})"
        for name, globs in {"Studies and data": list(everything), **patterns}.items()
        if globs
    ]
    return QFileDialog.getOpenFileName(parent, title, str(preferences.last_folder), ";;".join(filters))[0]
