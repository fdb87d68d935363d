"""The marks of many notebooks, as a table for the terminal or for a spreadsheet."""

import csv
import io
from collections.abc import Sequence

from seislib.compendium.exercises.marking import Marks
from seislib.compendium.exercises.questions import Status

_FORMULA_SIGNS = ("=", "+", "-", "@")


def as_text(marks: Sequence[Marks]) -> str:
    """Return the table in aligned columns."""
    rows = _rows(marks)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)


def as_csv(marks: Sequence[Marks]) -> str:
    """Return the table as CSV, in which no file name or note can pass for a formula."""
    text = io.StringIO()
    # Quoting every cell keeps it whole in a spreadsheet that splits at semicolons.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    for row in _rows(marks):
        writer.writerow(f"'{c}" if c.lstrip().startswith(_FORMULA_SIGNS) else c for c in row)
    return text.getvalue()


def _rows(marks: Sequence[Marks]) -> list[list[str]]:
    most = max((len(each.statuses) for each in marks), default=0)
    rows: list[list[object]] = [
        ["notebook", "paper", "seed", *range(1, most + 1), "passed", "of", "note"]
    ]
    for each in marks:
        paper, seed = each.paper.partition("_")[0], "" if each.seed is None else each.seed
        statuses = each.statuses + [""] * (most - len(each.statuses))
        score = (each.statuses.count(Status.PASS), len(each.statuses) or "")
        rows.append([each.path, paper, seed, *statuses, *score, each.note])
    # A student chooses the file's name, and a line break in it could forge a row.
    return [["".join(c if c.isprintable() else "?" for c in str(x)) for x in row] for row in rows]
