"""One direction of a mesh: its nodes, its edges, and the operators along it."""

import math
from dataclasses import dataclass

import numpy as np

from seislib._checks import Floats
from seislib.waves.fd.stencils import Stencil, sinc_weights

ABSORBER = 28  # nodes in a perfectly matched layer
BORDER = ABSORBER + 4  # nodes added beyond an absorbing edge; the stencil reaches four
LANES = 16  # single-precision numbers in a cache line


@dataclass(frozen=True)
class Axis:
    """Nodes every ``step`` that cover ``low`` to ``high`` (m), and a border beyond.

    The far edge absorbs. The near one is ``"absorbing"``, a ``"free"`` surface on the first node,
    or the ``"axis"`` of a cylinder half a step before it. Fields live on the nodes (``half=0``) or
    half a step past them (``half=1``).
    """

    low: float
    high: float
    step: float
    edge: str = "absorbing"

    @property
    def first(self) -> float:
        """The position of node 0."""
        return self.low + self.step * {"absorbing": -BORDER, "free": 0, "axis": 0.5}[self.edge]

    @property
    def count(self) -> int:
        """The number of nodes, a whole number of cache lines."""
        inner = math.ceil((self.high - self.first) / self.step - 1e-7) + 1
        return -(-(max(inner, LANES) + BORDER) // LANES) * LANES

    def nodes(self, half: int = 0) -> Floats:
        """Return the positions of the nodes."""
        return self.first + self.step * (np.arange(self.count) + half / 2)

    def penetration(self, half: int = 0) -> Floats:
        """Return how far each node lies into an absorbing layer, from 0 (outside) to 1."""
        index = np.arange(self.count) + half / 2
        depth = index - (self.count - 1 - ABSORBER)
        if self.edge == "absorbing":
            depth = np.maximum(depth, ABSORBER - index)
        return np.clip(depth / ABSORBER, 0, 1)

    def difference(self, stencil: Stencil, half: int = 0) -> tuple[np.ndarray, Floats]:
        """Return a difference as a banded matrix: each row's first column, and its weights.

        The result lies at ``half``. The near edge is folded in, and the field is zero past the far.
        """
        offset, weights = stencil
        rows = np.arange(self.count)[:, None]
        start = half / 2 + offset
        index, sign = self._mirror(
            rows + math.floor(start) + np.arange(len(weights)), start % 1 > 0
        )
        first = np.clip(rows + math.floor(start), 0, self.count - len(weights))
        band = np.zeros(index.shape)
        np.add.at(band, (rows, np.clip(index - first, 0, len(weights) - 1)), sign * weights)
        return first[:, 0], band

    def interpolation(self, positions: Floats, half: int = 0) -> tuple[np.ndarray, Floats]:
        """Return the nodes and the weights, as [position, tap], that sample a field."""
        index, weights = sinc_weights((positions - self.first) / self.step - half / 2)
        index, sign = self._mirror(index, half)
        return index, sign * weights

    def _mirror(self, index: np.ndarray, half: int) -> tuple[np.ndarray, Floats]:
        """Replace nodes beyond the edges by their images, with the sign of each (0 for none).

        At a free surface pressure is odd and the flux is even. About an axis pressure is even, and
        so is the flux through a cylinder, which is zero on the axis itself.
        """
        sign = np.ones(index.shape)
        if self.edge == "free":
            if not half:
                sign *= np.sign(index)
            index = np.where(index < 0, -index - half, index)
        elif self.edge == "axis":
            index = np.where(index < 0, -1 - half - index, index)
        inside = (index >= 0) & (index < self.count)
        return np.clip(index, 0, self.count - 1), sign * inside
