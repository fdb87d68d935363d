"""The entry point: it finds the subcommands, and turns their errors into one line."""

import argparse
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from seislib import __version__
from seislib.cli import commands


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of the whole command."""
    parser = _Parser(prog="seislib", description="Five seismic papers, reproduced and put to use.")
    parser.add_argument("--version", action="version", version=f"seislib {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for found in pkgutil.iter_modules(commands.__path__):
        module = import_module(f"{commands.__name__}.{found.name}")
        text = module.__doc__ or ""
        subparser = subparsers.add_parser(
            found.name,
            help=text.partition("\n")[0],
            description=text,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    arguments = build_parser().parse_args(argv)

    def report(message: object) -> None:
        print(f"seislib {arguments.command}:", *str(message).splitlines(), file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: report(f"warning: {message}")
            return arguments.run(arguments) or 0
    except OSError as error:
        report(f"{error.filename}: {error.strerror}" if error.filename else error)
    except (ValueError, RuntimeError, MemoryError) as error:
        report(error)
    except KeyboardInterrupt:
        report("interrupted")
        return 130
    return 1
