"""What the book's notebooks use: checks and the ledger, prose, figures, explorers and sound.

Importing this package also sets the book's Matplotlib style.
"""

from exact_thd.companion import check
from exact_thd.companion._data import data_file
from exact_thd.companion._explorer import Choice, Slider, explore
from exact_thd.companion._figures import figure
from exact_thd.companion._ledger import Correction, Qualification, record
from exact_thd.companion._plot import Plot
from exact_thd.companion._prose import equation, literal, number, percent, say
from exact_thd.companion._sound import listen
from exact_thd.companion._views import Code, Marked, Readout, Table

__all__ = [
    "Choice",
    "Code",
    "Correction",
    "Marked",
    "Plot",
    "Qualification",
    "Readout",
    "Slider",
    "Table",
    "check",
    "data_file",
    "equation",
    "explore",
    "figure",
    "listen",
    "literal",
    "number",
    "percent",
    "record",
    "say",
]
