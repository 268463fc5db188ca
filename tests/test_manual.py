"""The manual says what the code does, and released names stay as they were."""

import doctest
import inspect
import re
import shlex
from pathlib import Path
from types import ModuleType

import pytest

import exact_thd
from exact_thd import companion
from exact_thd._cli import main

ROOT = Path(__file__).resolve().parents[1]


def read(name):
    return (ROOT / name).read_text("utf-8")


def public(module):
    for name in module.__all__:
        thing = getattr(module, name)
        if isinstance(thing, ModuleType):
            yield from public(thing)
        else:
            yield f"{module.__name__}.{name}", thing


def outline(function):
    """A signature without its annotations."""
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


def interface():
    for name, thing in [*public(exact_thd), *public(companion)]:
        if not inspect.isclass(thing):
            yield name + outline(thing)
            continue
        # Waves and filters come from their functions; their constructors are private.
        yield name + ("" if thing.__name__ in ("Wave", "Filter") else outline(thing))
        for member, value in vars(thing).items():
            if not member.startswith("_"):
                yield f"{name}.{member}{outline(value) if inspect.isfunction(value) else ''}"


def test_the_public_interface_is_the_listed_one():
    assert sorted(interface()) == read("tests/interface.txt").splitlines()


@pytest.mark.parametrize(("name", "thing"), list(public(exact_thd)))
def test_each_public_name_has_a_formula_and_an_example_in_the_reference(name, thing):
    assert re.search(rf":: {re.escape(name)}\b", read("book/reference/library.md"))
    assert ".. math::" in thing.__doc__
    # With no names given, as a reader who pastes it has none.
    example = doctest.DocTestParser().get_doctest(thing.__doc__, {}, name, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("command", ["calc", "measure", "check", "build"])
def test_the_reference_has_every_option(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    options = set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) - {"--help"}
    section = read("book/reference/command.md").split(f"## {command}\n")[1].split("\n## ")[0]
    assert options == set(re.findall(r"--[a-z][a-z-]*", section))


@pytest.mark.parametrize("page", ["README.md", "book/reference/command.md"])
def test_shown_commands_print_what_is_shown(page, capsys):
    examples = re.findall(r"^\$ exact-thd (.*)\n((?:[^$`].*\n)+)", read(page), re.MULTILINE)
    assert examples
    for arguments, output in examples:
        assert main(shlex.split(arguments)) == 0
        assert capsys.readouterr().out == output


def test_the_contributors_examples_run(capsys):
    for code in re.findall(r"```python\n(.*?)```", read("CONTRIBUTING.md"), re.DOTALL):
        exec(code, {})
    shown = capsys.readouterr().out
    assert "reproduced: blagouchine-eq-11" in shown
    assert "Explorer: Clip a sine" in shown
