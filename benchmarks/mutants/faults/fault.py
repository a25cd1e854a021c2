"""A fault to plant in a kernel."""

from typing import NamedTuple


class Fault(NamedTuple):
    """`file` is under locbench/algorithms. CI plants the `quick` ones.

    `also` has further pairs of sound and faulty text, for a fault that needs changes in several places.
    """

    file: str
    what: str
    claim: str
    sound: str
    faulty: str
    quick: bool = False
    also: tuple[tuple[str, str], ...] = ()

    @property
    def name(self) -> str:
        return f"{self.file}: {self.what}"

    def planted_in(self, source: str) -> str:
        for sound, faulty in ((self.sound, self.faulty), *self.also):
            if (count := source.count(sound)) != 1:
                raise ValueError(f"{self.file} has {sound!r} {count} times, not once")
            source = source.replace(sound, faulty)
        return source
