"""A model's help page."""

from __future__ import annotations

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextLength,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from scstudio.core.fields import SCOPES
from scstudio.core.model import Model
from scstudio.gui.widgets import column
from scstudio.host.loading import read_resource
from scstudio.render.theme import Theme

_MARKDOWN = QTextDocument.MarkdownFeature.MarkdownDialectGitHub | QTextDocument.MarkdownFeature.MarkdownNoHTML


def help_text(model: Model) -> str:
    """Its own page, or else one made from its declaration."""
    if model.help_page:
        try:
            return read_resource(model.help_page).decode("utf-8")
        except (OSError, ImportError, UnicodeError):
            pass
    inputs = [f"- **{field.label}**: {field.help}" for scope in SCOPES for field in model.fields(scope)]
    return "\n\n".join([f"# {model.title}", f"**{model.question}**", "## Inputs", "\n".join(inputs), model.citation])


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget, title: str, markdown: str, theme: Theme) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"Help: {title}")
        self.browser = QTextBrowser(openLinks=False)
        self.browser.setAccessibleName(self.windowTitle())
        self.browser.anchorClicked.connect(_open_web_page)
        page = self.browser.document()
        page.setDocumentMargin(24)
        page.setMarkdown(markdown, _MARKDOWN)
        _style(page, theme)
        self.browser.moveCursor(QTextCursor.MoveOperation.Start)
        self.setLayout(column(self.browser))
        self.resize(760, min(820, parent.height() - 60))


def _open_web_page(url: QUrl) -> None:
    if url.scheme() == "https":
        QDesktopServices.openUrl(url)


def _style(page: QTextDocument, theme: Theme) -> None:
    cursor = QTextCursor(page)
    while True:
        block = cursor.blockFormat()
        if not cursor.currentTable():
            block.setTopMargin(18 if block.headingLevel() > 1 else 3)
            block.setBottomMargin(3 if cursor.currentList() else 8)
            cursor.setBlockFormat(block)
        if not cursor.movePosition(QTextCursor.MoveOperation.NextBlock):
            break
    for table in page.rootFrame().childFrames():
        if isinstance(table, QTextTable):
            look = table.format()
            look.setBorderCollapse(True)
            look.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
            look.setBorderBrush(QColor(theme.border))
            look.setCellPadding(5)
            look.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
            table.setFormat(look)
