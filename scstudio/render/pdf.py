"""Lays simple HTML out on numbered A4 pages."""

from __future__ import annotations

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)

from scstudio.core.problems import printable
from scstudio.render.theme import LIGHT, pixel_font

_WIDTH, _FOOTER = 690, 30
_MARGINS = QMarginsF(16, 15, 16, 12)
# A heading needs this much room below it, or its picture's height, or it starts the next page.
_ROOM_UNDER_A_HEADING = 90


def html_to_pdf(html: str, title: str) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(_MARGINS, writer.pageLayout().Unit.Millimeter)
    writer.setTitle(title)
    writer.setCreator("Supply Chain Studio")
    scale = writer.width() / _WIDTH
    height = writer.height() / scale - _FOOTER
    document = QTextDocument()
    document.setUseDesignMetrics(True)
    document.setDocumentMargin(2)
    document.setHtml(html)
    document.setPageSize(QSizeF(_WIDTH, height))
    _keep_headings_with_their_content(document, height)
    with QPainter(writer) as painter:
        painter.setRenderHints(QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.LosslessImageRendering)
        for page in range(document.pageCount()):
            if page:
                writer.newPage()
            painter.save()
            painter.scale(scale, scale)
            painter.setFont(pixel_font(10))
            painter.setPen(QColor(LIGHT.muted))
            footer = QRectF(0, height, _WIDTH, _FOOTER)
            painter.drawText(footer, Qt.AlignmentFlag.AlignBottom, printable(title)[:90])
            painter.drawText(
                footer,
                Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight,
                f"{page + 1} of {document.pageCount()}",
            )
            context = QAbstractTextDocumentLayout.PaintContext()
            context.clip = QRectF(0, page * height, _WIDTH, height)
            painter.translate(0, -page * height)
            painter.setClipRect(QRectF(0, page * height, _WIDTH, height))
            document.documentLayout().draw(painter, context)
            painter.restore()
    return bytes(buffer.data().data())


def _keep_headings_with_their_content(document: QTextDocument, height: float) -> None:
    layout, block = document.documentLayout(), document.begin()
    while block.isValid():
        if block.blockFormat().headingLevel() == 2:
            document.pageCount()  # finishes the layout
            top, following = layout.blockBoundingRect(block).top(), layout.blockBoundingRect(block.next())
            bottom = max(following.bottom() - 1, top + _ROOM_UNDER_A_HEADING)
            if bottom // height > top // height:
                look = block.blockFormat()
                look.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
                QTextCursor(block).setBlockFormat(look)
        block = block.next()
