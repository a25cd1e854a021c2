"""The journal's entries for one workload or race, reused while the code behind them is unchanged."""

import os
from dataclasses import dataclass

from locbench.complexity.runs import tasks
from locbench.complexity.runs.journal import Journal
from locbench.complexity.runs.provenance import Sources
from locbench.complexity.runs.tasks import Listed, Packed, Raced, Reply, Task


class OtherCode(Exception):
    """A worker ran code that differs from what is here."""


@dataclass(frozen=True)
class Records:
    """Entries under a `prefix`. Times and instructions are reused only on the `machine` that took them."""

    journal: Journal
    sources: Sources
    item: Listed | Raced
    prefix: str
    machine: str

    def get(self, key: str) -> Packed | None:
        reply = self.journal.get(f"{self.prefix}|{key}", None)
        return None if reply is None or self.sources.changed(reply["sources"]) else reply["value"]

    def vouched(self, task: Task) -> Task:
        """Wrap a task, so that its reply says which code it ran."""
        return (tasks.vouched, self.item, *task)

    def keep(self, key: str, reply: Reply) -> Packed:
        """Save the reply to a `vouched` task, and return its value."""
        differing = [name for name in self.sources.changed(reply["sources"]) if os.path.isabs(name)]
        if differing or reply["version"] != self.item.version:
            what = differing[0] if differing else "locbench or the claims file"
            raise OtherCode(
                f"the worker's copy of {what} differs from this one, or was edited during the run"
            )
        self.journal[f"{self.prefix}|{key}"] = reply
        return reply["value"]
