"""Text that a cell or an explorer can show: a readout, a line of code, a table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import sympy as sp

from exact_thd.companion._output import emit, inline, math, scroller
from exact_thd.companion._prose import latex


class View:
    """Something that renders as HTML, also as the last expression of a cell."""

    def _fragments(self) -> list[str]:
        """The HTML in pieces. An explorer stores each distinct piece once."""
        raise NotImplementedError

    def _ipython_display_(self) -> None:
        emit("".join(self._fragments()), type(self).__name__)


@dataclass(frozen=True)
class Readout(View):
    """One labelled value, as plain text."""

    label: str
    value: str

    def _fragments(self) -> list[str]:
        return [
            f'<p class="xt-readout"><span>{escape(self.label)}</span> <b>',
            f"{escape(self.value)}</b></p>",
        ]


@dataclass(frozen=True)
class Code(View):
    """Python for the reader to copy."""

    text: str

    def _fragments(self) -> list[str]:
        return [f'<pre class="xt-code"><code>{escape(self.text)}</code></pre>']


@dataclass(frozen=True)
class Marked:
    """A table cell that stands out, by a sign as well as by colour."""

    content: Any


@dataclass(frozen=True)
class Table(View):
    """Rows of cells under a header. The first cell of a row names it.

    A cell is text, a SymPy object, a ``Marked`` cell, or a pair, whose second half is set small
    beneath the first.
    """

    header: Sequence[Any]
    rows: Iterable[Sequence[Any]]
    caption: str

    def _fragments(self) -> list[str]:
        head = "".join(f'<th scope="col">{_cell(name)}</th>' for name in self.header)
        rows = [
            f'<tr><th scope="row">{_cell(name)}</th>'
            + "".join(f"<td>{_cell(cell)}</td>" for cell in cells)
            + "</tr>"
            for name, *cells in self.rows
        ]
        table = f"<table><thead><tr>{head}</tr></thead><tbody>\0</tbody></table>"
        before, after = scroller(table, self.caption).split("\0")
        caption = f"<figcaption>{inline(self.caption)}</figcaption>"
        return [f'<figure class="xt-table">{before}', *rows, f"{after}{caption}</figure>"]


def _cell(content: Any) -> str:
    if isinstance(content, Marked):
        return f"<mark>≠\u00a0{_cell(content.content)}</mark>"
    if isinstance(content, tuple):
        return f"{_cell(content[0])}<small>{_cell(content[1])}</small>"
    return math(latex(content)) if isinstance(content, sp.Basic) else inline(str(content))
