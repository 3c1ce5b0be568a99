"""What the searches of NP-hard problems share: an answer with a bound, and a limit on effort."""

import math
from dataclasses import dataclass
from fractions import Fraction

from .arrays import Ids
from .control import Control


@dataclass(frozen=True, eq=False)
class BoundedSet:
    """A node set with its value, and a value that no set exceeds."""

    nodes: Ids
    value: Fraction
    upper_bound: Fraction

    @property
    def optimal(self) -> bool:
        return self.value >= self.upper_bound


@dataclass
class Budget:
    """Work is counted in steps, not in seconds, so that the answer is the same on every machine."""

    control: Control
    work: float

    @classmethod
    def of_proof(cls, control: Control, work: float) -> "Budget":
        """A search that can end in a proof may use the whole of a time limit, if there is one."""
        return cls(control, work if control.deadline == math.inf else math.inf)

    @property
    def spent(self) -> bool:
        return self.work <= 0 or self.control.expired
