"""A small table of finished text, shown in a terminal or as HTML."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[str]
    is_text: bool = False
    """Text is aligned left, and figures right."""


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]

    def __str__(self) -> str:
        from rich.cells import cell_len

        padded = []
        for column in self.columns:
            cells = [column.heading, *column.cells]
            width = max(map(cell_len, cells))
            cells.insert(1, "-" * width)
            gaps = [" " * (width - cell_len(cell)) for cell in cells]
            left, right = (cells, gaps) if column.is_text else (gaps, cells)
            padded.append([a + b for a, b in zip(left, right, strict=True)])
        return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))

    def __html__(self) -> str:
        head = self._html_row("th", (column.heading for column in self.columns))
        rows = zip(*(column.cells for column in self.columns), strict=True)
        body = "\n".join(self._html_row("td", row) for row in rows)
        return f"<table>\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"

    def _html_row(self, tag: str, cells: Iterable[str]) -> str:
        sides = ("left" if column.is_text else "right" for column in self.columns)
        tagged = (
            f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{''.join(tagged)}</tr>"


Block = Table | list[str]
"""A table, or a paragraph as its lines."""


def as_text(blocks: Iterable[Block]) -> str:
    return "\n\n".join(
        str(block) if isinstance(block, Table) else "\n".join(block) for block in blocks if block
    )


def as_html(blocks: Iterable[Block]) -> str:
    parts = (
        block.__html__()
        if isinstance(block, Table)
        else f"<p>{'<br>'.join(map(escape, block))}</p>"
        for block in blocks
        if block
    )
    # The classes keep a notebook from typesetting a label between dollar signs.
    return '<div class="tex2jax_ignore mathjax_ignore">\n{}\n</div>'.format("\n".join(parts))
