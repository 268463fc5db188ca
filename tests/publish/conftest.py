import shutil

import nbformat
import pytest


class SmallBook:
    """A book of two short notebooks and a scoreboard, in a folder with a space in its name."""

    def __init__(self, root, folder):
        self.root = folder
        shutil.copytree(root / "book/_static", folder / "book/_static")
        shutil.copy(root / "_config.yml", folder)
        (folder / "book/part").mkdir()
        self.write(
            "_toc.yml",
            "format: jb-book\nroot: book/one\n"
            "chapters:\n- file: book/part/two\n- file: book/score\n",
        )
        self.write("book/entries.yml", "one: [a-eq-1]\npart/two: [a-eq-2]\n")
        self.write("book/score.md", "# Score\n\n## All\n\n<!-- ledger: entries -->\n")
        self.notebook("one", self.entry("a-eq-1"))
        self.notebook("part/two", self.entry("a-eq-2"))

    @staticmethod
    def entry(id, printed="3.14"):
        return f"record({id!r}, 'pi', check.digits('pi', {printed!r}, 355 / 113, 'a fraction'))"

    def write(self, name, text):
        (self.root / name).write_text(text)

    def notebook(self, name, *code, text=""):
        cells = [nbformat.v4.new_markdown_cell(f"# Page {name}\n\n{text}")]
        imports = "from exact_thd.companion import check, record"
        cells += [nbformat.v4.new_code_cell(source) for source in (imports, *code)]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
        nbformat.write(notebook, self.root / f"book/{name}.ipynb")


@pytest.fixture
def small(root, tmp_path, monkeypatch):
    monkeypatch.setenv("EXACT_THD_REPOSITORY", "")
    return SmallBook(root, tmp_path / "a book")
