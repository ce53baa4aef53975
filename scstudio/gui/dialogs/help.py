"""A page of help."""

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

from scstudio.gui.widgets.basic import column
from scstudio.render.theme import Theme

_MARKDOWN = QTextDocument.MarkdownFeature.MarkdownDialectGitHub | QTextDocument.MarkdownFeature.MarkdownNoHTML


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

    def go_to(self, heading: str) -> None:
        """Select the heading, and scroll it to the top. The window must be showing."""
        block = self.browser.document().begin()
        while block.isValid() and not (block.blockFormat().headingLevel() and block.text() == heading):
            block = block.next()
        if block.isValid():
            cursor = QTextCursor(block)
            cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
            self.browser.setTextCursor(cursor)
            top = self.browser.document().documentLayout().blockBoundingRect(block).top()
            self.browser.verticalScrollBar().setValue(round(top) - 12)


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
