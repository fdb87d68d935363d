"""Pins the public interface. Run this file to rewrite interface.txt after adding to it."""

import argparse
import ast
import dataclasses
import inspect
import re
import sys
from importlib import import_module
from pathlib import Path

import nbformat

import seislib as sl
from seislib.cli.main import build_parser

PINNED = Path(__file__).with_name("interface.txt")


def signature(thing):
    full = inspect.signature(thing)
    bare = [parameter.replace(annotation=full.empty) for parameter in full.parameters.values()]
    return str(inspect.Signature(bare))


def members(kind):
    """List the public attributes and methods of one of our types."""
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    ours = [base for base in kind.__mro__ if base.__module__.startswith("seislib")]
    names = {*fields, *(n for base in ours for n in (*vars(base), *inspect.get_annotations(base)))}
    for name in sorted(name for name in names if not name.startswith("_")):
        value = getattr(kind, name, None)
        yield f"{kind.__name__}.{name}{signature(value) if inspect.isfunction(value) else ''}"


def library():
    kinds = set()
    for name in sorted(sl.__all__):
        thing = getattr(sl, name)
        yield name + signature(thing)
        returned = re.findall(r"\w+", str(inspect.signature(thing).return_annotation))
        scope = vars(sys.modules[thing.__module__])
        kinds |= {k for k in (thing, *map(scope.get, returned)) if inspect.isclass(k)}
    yield from sorted(line for kind in kinds for line in members(kind))


def practicals():
    """List what the exercises import from submodules: students keep those notebooks."""
    lines = set()
    for path in (PINNED.parents[1] / "notebooks/exercises").glob("*.ipynb"):
        cells = nbformat.read(path, 4).cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("seislib."):
                for name in (alias.name for alias in node.names):
                    thing = getattr(import_module(node.module), name)
                    lines.add(f"{node.module}.{name}{signature(thing) if callable(thing) else ''}")
                    lines.update(members(thing) if inspect.isclass(thing) else ())
    return sorted(lines)


def command():
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        for action in parser._actions[1:]:
            flags = " ".join(action.option_strings) or action.metavar or action.dest
            choices = f" {{{','.join(action.choices)}}}" if action.choices else ""
            yield f"seislib {name} {flags}{choices} nargs={action.nargs} default={action.default}"


def test_the_interface_is_the_pinned_one():
    assert [*library(), *practicals(), *command()] == PINNED.read_text("utf-8").splitlines()


def test_the_reference_lists_every_public_name():
    reference = (PINNED.parents[1] / "docs/reference.md").read_text("utf-8")
    assert sorted(re.findall(r"^\| `(\w+)\(", reference, re.MULTILINE)) == sorted(sl.__all__)


if __name__ == "__main__":
    PINNED.write_text(
        "".join(f"{line}\n" for line in (*library(), *practicals(), *command())), "utf-8"
    )
