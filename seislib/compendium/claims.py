"""The claims table: what a paper states, what we compute, and the verdict that follows."""

from dataclasses import dataclass, field
from math import inf

from IPython.display import display

CONFIRMED, CORRECTED, NOT_REPRODUCED = "confirmed", "corrected", "not reproduced"
NOT_CHECKED = "not checked (stand-in)"
COLUMNS = ("The paper states", "We compute", "Result", "Tolerance", "Verdict")


@dataclass(frozen=True)
class Tolerance:
    """The range in which a number bears a claim out."""

    low: float
    high: float
    text: str
    hides_digits: bool = False

    def admits(self, value: float) -> bool:
        """Tell whether ``value`` lies in the range; NaN never does."""
        return bool(self.low <= value <= self.high)


def near(target: float, margin: float) -> Tolerance:
    """Admit ``target`` ± ``margin``."""
    return Tolerance(target - margin, target + margin, f"{target:g} ± {margin:g}")


def at_most(limit: float) -> Tolerance:
    """Admit anything up to ``limit``."""
    return Tolerance(-inf, limit, f"≤ {limit:g}")


def at_least(limit: float) -> Tolerance:
    """Admit anything from ``limit`` up."""
    return Tolerance(limit, inf, f"≥ {limit:g}")


def below(limit: float) -> Tolerance:
    """Admit a residual under ``limit``, and show it as "< limit": its digits are rounding."""
    return Tolerance(-limit, limit, f"< {limit:g}", hides_digits=True)


@dataclass(frozen=True)
class Correction:
    """What should stand in place of a failed claim, and the number that proves it.

    ``value`` is held to ``tolerance``, or to the claim's own if that is left out.
    """

    statement: str
    value: float
    tolerance: Tolerance | None = None


@dataclass
class Claims:
    """A notebook's claims. `add` each, then `show` the table."""

    rows: list[tuple[str, ...]] = field(default_factory=list)

    def add(
        self,
        statement: str,
        measure: str,
        value: float,
        tolerance: Tolerance,
        *,
        unit: str = "",
        digits: int = 3,
        correction: Correction | None = None,
        expect: str = CONFIRMED,
        stand_in: bool = False,
    ) -> None:
        """Judge one claim by ``value``, the number that ``measure`` describes.

        It is confirmed if the tolerance admits the value, corrected if instead its ``correction``
        holds, and otherwise not reproduced. A verdict other than ``expect``, the one that the
        notebook's text discusses, raises AssertionError. On ``stand_in`` data nothing is judged.
        """

        def shown(number: float, limits: Tolerance) -> str:
            hidden = limits.hides_digits and limits.admits(number)
            rounded = float(f"{number:.{digits}g}") + 0.0  # adding zero turns −0 into 0
            return f"{limits.text if hidden else format(rounded, 'g')} {unit}".rstrip()

        result, verdict = shown(value, tolerance), CONFIRMED
        if not tolerance.admits(value):
            verdict = NOT_REPRODUCED
            if correction:
                limits = correction.tolerance or tolerance
                result += f"; {correction.statement}: {shown(correction.value, limits)}"
                verdict = CORRECTED if limits.admits(correction.value) else NOT_REPRODUCED
        if stand_in:
            verdict = NOT_CHECKED
        elif verdict != expect:
            raise AssertionError(
                f"The verdict on {statement!r} changed from {expect!r} to {verdict!r}: "
                f"{measure} is {result}, against {tolerance.text}"
            )
        row = (statement, measure, result, f"{tolerance.text} {unit}".rstrip(), verdict)
        # Running a cell again replaces its rows.
        self.rows = [old for old in self.rows if old[:2] != row[:2]] + [row]

    def show(self) -> None:
        """Display the table. nbval compares its text, so a changed number fails the notebook."""
        rows = [COLUMNS, ("---",) * len(COLUMNS), *((*r[:-1], f"**{r[-1]}**") for r in self.rows)]
        table = "\n".join(
            "| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows
        )
        display({"text/markdown": table, "text/plain": "<claims table>"}, raw=True)
