"""What the columns of a table mean: which is time, in what unit, and which are channels."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from exact_thd._measuring.table import Table

TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
_SPELLINGS = [("milli", "m"), ("micro", "u"), ("nano", "n"), ("pico", "p"), ("μ", "u")]
_TIME = re.compile(r"time|second|zeit|temps|tempo|tiempo|(?<![a-z(])(t|x|sec)(?![a-z\d])")
_NAMED_TIME = re.compile(r"^time|^(t|x|x-axis) \W?[mμunp]?s(econds?)?\W?$")
_INDEX = re.compile(r"(sequence|index|idx|samples?|points?|n|no|nr|id|row|#)\b")
INTERVAL = r"increment|x ?increment|sampl(e|ing) ?(interval|period)|delta ?t|dt"
_SAMPLE = re.compile(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?|[-+]?0")


def fold(text: str) -> str:
    """Text as it is compared: without case, and with one way to write each letter."""
    return unicodedata.normalize("NFKC", text).casefold().strip()


def unit_of(text: str) -> str | None:
    """The key of ``TIME_UNITS`` that ``text`` spells, if any."""
    text = re.sub(r"(seconds?|secs?|sekunden?|secondes?)$", "s", fold(text).strip("()[] ."))
    for word, letter in _SPELLINGS:
        text = text.replace(word, letter)
    return text if text in TIME_UNITS else None


@dataclass
class Columns:
    """Places in ``Table.values``, and each column's name and unit as the header gives them."""

    time: int | None
    index: int | None
    channels: list[int]
    labels: list[list[str]]


def interpret(table: Table, *, rate_given: bool) -> Columns:
    """Time is the column named so, or else the first that rises, after any that counts the rows."""
    labels = _labels(table)
    values, names = table.values, [fold(" ".join(label)) for label in labels]
    has_interval = any(re.fullmatch(INTERVAL, fold(cell)) for row in table.header for cell in row)
    time = index = None
    rest = list(range(values.shape[1]))
    while len(rest) > 1 and time is None:
        place, name = rest[0], names[rest[0]]
        steps = np.diff(values[:100_000, place])
        steps = steps[np.isfinite(steps)]
        falls = np.sum(steps < 0)
        if falls > 0.1 * len(steps) or np.sum(steps > 0) <= 0.15 * len(steps):
            break
        if name.startswith("freq"):
            raise ValueError(f"its first column is {labels[place][0]!r}: this is a spectrum")
        counting = np.mean(steps == 1) > 0.9 and index is None
        if counting and (has_interval or not _TIME.search(name.removeprefix("x"))):
            index = rest.pop(0)
            continue
        # With no name, a column that keeps falling back is a sawtooth, or time in several runs.
        restarts = max(len(table.runs), 0 if name or rate_given else len(steps) // 50)
        if not _TIME.search(name) and (falls > restarts or _INDEX.match(name)):
            break
        time = place
    if time is None:
        time = next((place for place in rest if _NAMED_TIME.search(names[place])), None)
    if time is not None:
        stamps = values[:, time]
        rest = [p for p in rest if not np.array_equal(values[:, p], stamps, equal_nan=True)]
    if not rest:
        raise ValueError("the file has times but no channel")
    return Columns(time, index, rest, labels)


def _labels(table: Table) -> list[list[str]]:
    """Each column's name and unit, from the last rows of the header that span the table."""
    rows: list[list[str]] = []
    for cells in table.header[::-1]:
        if cells[0] == "#" and len(cells) > table.columns[-1] + 1:
            cells = cells[1:]
        row = [
            cells[column].lstrip("#% ") if column < len(cells) else "" for column in table.columns
        ]
        if not any(re.search(r"\w", cell) for cell in row) or any(map(_SAMPLE.fullmatch, row)):
            continue
        if row[0].isdecimal() and not any(row[1:]):
            continue
        if sum(map(bool, row)) < len(row) - (len(row) > 1 and not row[0]):
            break
        if rows and not (_TIME.search(fold(" ".join(row))) or fold(row[0]) in ("source", "")):
            break
        rows.insert(0, row)
        first = fold(row[0])
        # Only a row of units has a row of names above it.
        if len(rows) == 2 or not (
            any(map(unit_of, row)) or first == "sequence" or first[:1] in "(["
        ):
            break
    return [[row[place] for row in rows if row[place]] for place in range(len(table.columns))]


def seconds_per_unit(table: Table, label: list[str]) -> float:
    """The time column's unit, from its label or from a line of settings; seconds if none."""
    above = fold(" ".join(" ".join(row) for row in table.header + table.settings))
    stated = re.findall(r"(?:horizontal units?|time(?: units?| in)?)\W+(\w+)", above)
    words = [word for text in label for word in re.findall(r"(?i)^time|[^\W\d_]+", text)]
    units = [unit for word in words if (unit := unit_of(word))]
    odd = re.search(r"[(\[][^)\]]+[)\]]|[^\x00-\x7f]s\b|\b(min|minutes|hours)\b", " ".join(label))
    # A µ that was saved in an unknown code page must not leave its s to pass for seconds.
    garbled = re.search(r"(?![µμΜ])[^\x00-\x7f][sS]\b|\?[sS]\b", " ".join(label))
    if garbled or (odd and not units):
        raise ValueError(
            f"the unit of its time column {' '.join(label)!r} is unknown; give time_unit "
            f"(--time-unit {'|'.join(TIME_UNITS)})"
        )
    units = units or [unit for word in stated if (unit := unit_of(word))]
    return min((TIME_UNITS[unit] for unit in units), default=1.0)


def setting(table: Table, key: str) -> float:
    """The plain number beside or below the pattern ``key`` in the header; 0 if there is none."""
    rows = table.header + table.settings
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        for place, cell in enumerate(row):
            if re.fullmatch(key, fold(cell).rstrip(":")):
                for text in [*row[place + 1 : place + 2], *below[place : place + 1] * (place > 0)]:
                    if re.fullmatch(r"(analog:)?[-+]?\d+([.,]\d*)?(e[-+]?\d+)?", fold(text)):
                        return float(text.rpartition(":")[2].replace(",", "."))
    return 0.0
