"""Rows of text as a table, for a terminal or for a notebook."""

from collections.abc import Sequence
from html import escape

Rows = Sequence[Sequence[str]]
Report = Sequence[str | Rows]  # paragraphs and tables


def align(rows: Rows) -> str:
    widths = [max(len(row[column]) for row in rows if len(row) > column) for column in range(max(map(len, rows)))]
    return "\n".join("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def as_text(report: Report) -> str:
    return "\n\n".join(part if isinstance(part, str) else align(part) for part in report if part)


def _html_table(rows: Rows) -> str:
    lines = ("".join(f'<td style="text-align:left">{escape(cell)}</td>' for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _html_paragraph(text: str) -> str:
    return "<p>" + "<br>".join(map(escape, text.splitlines())) + "</p>"


def as_html(report: Report) -> str:
    return "\n".join(_html_paragraph(part) if isinstance(part, str) else _html_table(part) for part in report if part)
