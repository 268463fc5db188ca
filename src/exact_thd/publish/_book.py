"""Find the book, and the pages and ledger ids that it lists."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from exact_thd.companion._data import SHIPPED_BOOKS


class BookError(Exception):
    """The book does not hold, or does not build. The command exits with 1."""


@dataclass(frozen=True)
class Book:
    """A folder with ``_config.yml``, ``_toc.yml`` and ``book/``. Pages are paths relative to it."""

    root: Path

    @classmethod
    def find(cls) -> "Book":
        """The book in the current folder, else the one that came with the library."""
        for root in (Path.cwd(), *SHIPPED_BOOKS):
            if (root / "_toc.yml").is_file() and (root / "book/entries.yml").is_file():
                return cls(root)
        raise ValueError("no book is in this folder, and none was installed with the library")

    def read_yaml(self, name: str) -> dict[str, Any]:
        try:
            content = yaml.safe_load((self.root / name).read_text("utf-8")) or {}
        except yaml.YAMLError as error:
            raise ValueError(f"{name} is not valid YAML: {error}") from None
        if not isinstance(content, dict):
            raise ValueError(f"{name} must hold a mapping")
        return content

    def pages(self) -> list[str]:
        """Every page of ``_toc.yml``, in reading order."""
        pages = []
        for name in _files(self.read_yaml("_toc.yml")):
            found = [name + s for s in ("", ".ipynb", ".md") if (self.root / (name + s)).is_file()]
            if not found:
                raise BookError(f"_toc.yml lists {name}, which does not exist")
            pages.append(found[0])
        return pages

    def notebooks(self, parts: Sequence[str] = ()) -> list[str]:
        """The notebooks, or those in ``parts``: folders or notebooks under ``book/``."""
        notebooks = [page for page in self.pages() if page.endswith(".ipynb")]
        chosen = set()
        for part in parts:
            targets = [(base / part).resolve() for base in (self.root / "book", self.root, Path())]
            matches = {
                notebook
                for notebook in notebooks
                for path in [(self.root / notebook).resolve()]
                if any(t in (path, path.with_suffix(""), *path.parents) for t in targets)
            }
            if not matches:
                names = dict.fromkeys(Path(n).parts[1].removesuffix(".ipynb") for n in notebooks)
                raise ValueError(f"no notebook is under {part!r}; the parts are {', '.join(names)}")
            chosen |= matches
        return [notebook for notebook in notebooks if notebook in chosen or not parts]

    def promised_ids(self) -> dict[str, list[str]]:
        """The ledger ids that each notebook must record."""
        listed = self.read_yaml("book/entries.yml")
        return {f"book/{name}.ipynb": ids or [] for name, ids in listed.items()}


def _files(node: Any) -> Iterator[str]:
    if isinstance(node, dict):
        yield from (str(node[key]) for key in ("root", "file") if key in node)
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _files(child)
