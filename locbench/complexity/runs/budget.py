"""A budget in the seconds of an idle machine, so that other jobs change nothing but how long it lasts."""

import time


class Budget:
    """Seconds to spend: on this thread's own work, and on the readings that are charged to it."""

    def __init__(self, seconds: float, within: "Budget | None" = None) -> None:
        self.seconds = seconds
        self._within = within
        self._charged = 0.0
        self._start = time.thread_time()

    @property
    def left(self) -> float:
        return max(self.seconds - self._charged - (time.thread_time() - self._start), 0.0)

    def charge(self, seconds: float) -> None:
        self._charged += seconds
        if self._within:
            self._within.charge(seconds)

    def part(self, share: float) -> "Budget":
        """Return a budget for a share of what is left. What it spends is charged to this one too."""
        return Budget(share * self.left, self)
