"""How a long search reports its progress and learns that it should stop."""

import math
import time
from dataclasses import dataclass


@dataclass
class Control:
    """Shared between a search and whoever watches it from another thread.

    A search looks at `expired` between steps, and then returns the best that it has.
    """

    deadline: float = math.inf
    stopped: bool = False
    message: str = ""
    fraction: float | None = None
    compiling: bool = False
    compile_seconds: float = 0.0

    @classmethod
    def limited(cls, seconds: float | None) -> "Control":
        control = cls()
        control.limit(seconds)
        return control

    def limit(self, seconds: float | None) -> None:
        self.deadline = math.inf if seconds is None else self.clock() + seconds

    def clock(self) -> float:
        """Return seconds of work, without those spent on loading and compiling kernels."""
        return time.perf_counter() - self.compile_seconds

    @property
    def remaining(self) -> float:
        return 0.0 if self.stopped else max(0.0, self.deadline - self.clock())

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def report(self, message: str, fraction: float | None = None) -> None:
        self.message, self.fraction = message, fraction


@dataclass
class Budget:
    """A limit on a search's work, counted in steps so that every machine gives the same answer."""

    control: Control
    work: float

    @classmethod
    def of_proof(cls, control: Control, work: float) -> "Budget":
        """Return an exact search's budget: `work` steps, or unlimited steps under a time limit."""
        return cls(control, work if control.deadline == math.inf else math.inf)

    @property
    def spent(self) -> bool:
        return self.work <= 0 or self.control.expired
