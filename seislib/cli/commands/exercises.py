"""Write the exercise notebooks, or mark those that students hand in.

A file that exists is never overwritten, since it may hold a student's work.

--check runs the students' code, with your rights and in no sandbox. If you do
not trust a notebook, mark it in a container or under a spare account.

examples:
  seislib exercises week3 2
  seislib exercises week3/ada 2 --seed 17
  seislib exercises answers --solutions
  seislib exercises --check handed-in --csv marks.csv
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

_STANDARD_OUTPUT = "-"
_TIME_LIMIT = 300.0


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    writing = parser.add_argument_group("writing")
    writing.add_argument("folder", nargs="?", metavar="DIR", help="where to write")
    writing.add_argument(
        "papers", nargs="*", metavar="PAPER", help="a number or a notebook's name (default: all)"
    )
    writing.add_argument("--solutions", action="store_true", help="write the lecturer's edition")
    writing.add_argument("--seed", type=int, metavar="N", help="vary the numbers (default: 0)")
    marking = parser.add_argument_group("marking")
    marking.add_argument(
        "--check",
        nargs="+",
        metavar="PATH",
        help="run these notebooks, or all in these folders, and print who passed what",
    )
    marking.add_argument(
        "--csv",
        nargs="?",
        const=_STANDARD_OUTPUT,
        metavar="FILE",
        help="also write the table to FILE as CSV; with no FILE, print it as CSV",
    )
    marking.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help=f"the time limit on each notebook (default: {_TIME_LIMIT:g})",
    )


def run(arguments: Namespace) -> None:
    """Write or mark."""
    if arguments.check:
        if arguments.folder is not None or arguments.solutions or arguments.seed is not None:
            raise ValueError("--check takes no DIR, --solutions or --seed: it writes no notebook")
        time_limit = _TIME_LIMIT if arguments.timeout is None else arguments.timeout
        _check(arguments.check, arguments.csv, time_limit)
    elif arguments.csv is not None or arguments.timeout is not None:
        raise ValueError("--csv and --timeout go with --check")
    elif arguments.folder is None:
        raise ValueError("give a folder to write the exercises to, or --check PATH")
    else:
        _write(arguments)


def _write(arguments: Namespace) -> None:
    from seislib.compendium.exercises.editions import write_editions

    files = write_editions(
        arguments.folder, arguments.papers, solutions=arguments.solutions, seed=arguments.seed or 0
    )
    for path, written in files.items():
        print(f"wrote {path}" if written else f"kept {path}, which exists already")


def _check(paths: list[str], csv: str | None, time_limit: float) -> None:
    from tqdm import tqdm

    from seislib._checks import positive
    from seislib.compendium.exercises.marking import find_notebooks, mark
    from seislib.compendium.exercises.tables import as_csv, as_text
    from seislib.io.files import replacing

    positive("--timeout", time_limit)
    file = None if csv is None or csv == _STANDARD_OUTPUT else Path(csv)
    if file and (file.suffix.lower() == ".ipynb" or file.is_dir() or not file.parent.is_dir()):
        raise ValueError(f"--csv must name a table in a folder that exists, got {csv!r}")
    if not (notebooks := find_notebooks(paths)):
        raise ValueError(f"there is no notebook in {', '.join(paths)}")
    marks = [mark(path, time_limit) for path in tqdm(notebooks, unit="notebook", disable=None)]
    sys.stdout.write(as_csv(marks) if csv == _STANDARD_OUTPUT else as_text(marks))
    if file:
        with replacing(file) as temporary:
            # Without the byte-order mark, Excel garbles names that are not ASCII.
            temporary.write_text(as_csv(marks), encoding="utf-8-sig")
    if missing := [path for path in paths if not Path(path).exists()]:
        raise ValueError(f"there is no such file or folder: {', '.join(missing)}")
