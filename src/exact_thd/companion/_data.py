"""Find the book's files, wherever a notebook is run from."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries the book inside the package; a checkout has it beside src/.
SHIPPED_BOOKS = (PACKAGE / "_book", PACKAGE.parents[1])


def data_file(name: str) -> Path:
    """The file ``book/<name>`` of the book that holds the current folder, else of the library's.

    Keep such files in a ``data`` folder beside the notebook, where the build's cache sees them.
    """
    for root in (Path.cwd(), *Path.cwd().parents, *SHIPPED_BOOKS):
        if (path := root / "book" / name).is_file():
            return path
    raise FileNotFoundError(f"the book has no file {name}")
