"""Lay out what Sphinx reads: executed notebooks, filled-in pages, and the configuration."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from exact_thd.companion._data import PACKAGE
from exact_thd.publish._book import Book
from exact_thd.publish._reports import fill
from exact_thd.publish._runner import Run

_FOLDS = {
    "answer": ("hide-cell", "Show the answer", "Hide the answer"),
    "hide-input": ("hide-input", "show code", "hide code"),
}


def staged_files(
    book: Book, runs: Sequence[Run], ledger: Mapping[str, Any], repository: str
) -> dict[str, bytes]:
    config = book.read_yaml("_config.yml")
    settings = config.setdefault("sphinx", {}).setdefault("config", {})
    settings["exact_thd_repository"] = repository
    texts = {"_config.yml": yaml.safe_dump(config)}
    texts |= {run.page: json.dumps(_for_page(run.notebook)) for run in runs}
    for page in book.pages():
        if page.endswith(".md"):
            texts[page] = fill((book.root / page).read_text("utf-8"), page, ledger)
    files = {name: text.encode() for name, text in texts.items()}
    files["_toc.yml"] = (book.root / "_toc.yml").read_bytes()
    for folder in (PACKAGE / "companion/static", book.root / "book/_static"):
        files |= {f"_static/{path.name}": path.read_bytes() for path in folder.glob("*.*")}
    return files


def mirror(files: Mapping[str, bytes], folder: Path) -> None:
    """Make ``folder`` hold ``files``. Unchanged ones keep their date, so Sphinx skips them."""
    for path in list(folder.rglob("*")):
        if path.is_file() and path.relative_to(folder).as_posix() not in files:
            path.unlink()
    for name, content in files.items():
        path = folder / name
        if not path.is_file() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def _for_page(notebook: Mapping[str, Any]) -> dict[str, Any]:
    cells = []
    for cell in notebook["cells"]:
        tags = cell["metadata"].get("tags", [])
        metadata: dict[str, Any] = {"tags": [tag for tag in tags if tag not in _FOLDS]}
        if fold := next((_FOLDS[tag] for tag in _FOLDS if tag in tags), None):
            metadata["tags"] += [fold[0], *(["answer"] if "answer" in tags else [])]
            metadata["mystnb"] = {"code_prompt_show": fold[1], "code_prompt_hide": fold[2]}
        cells.append({**cell, "metadata": metadata})
    kept = {key: notebook["metadata"][key] for key in ("kernelspec", "language_info")}
    return {**notebook, "cells": cells, "metadata": kept}
