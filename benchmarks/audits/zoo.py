"""Functions of known growth, written with no thought of being measured. Each comes with its input."""

import difflib
import heapq
import itertools
import statistics
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx
import numba
import numpy as np
from numpy.random import Generator
from scipy.spatial.distance import pdist
from sortedcontainers import SortedList

from locbench import Args


def floats(n: int, rng: Generator) -> list[float]:
    return rng.random(n).tolist()


def array(n: int, rng: Generator) -> Any:
    return rng.random(n)


def number(n: int, rng: Generator) -> int:
    return n


def first(values: list[float]) -> float:
    return values[0]


def binary_search(values: range) -> int:
    low, high, wanted = 0, len(values), len(values) // 3
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if values[middle] < wanted else (low, middle)
    return low


def divisors(n: int) -> list[int]:
    return [k for k in range(1, int(n**0.5) + 1) if n % k == 0]


def merge_sort(values: list[float]) -> list[float]:
    if len(values) < 2:
        return values
    half = len(values) // 2
    return list(heapq.merge(merge_sort(values[:half]), merge_sort(values[half:])))


def heap_sort(values: list[float]) -> list[float]:
    heapq.heapify(values)
    return [heapq.heappop(values) for _ in range(len(values))]


def quickselect(values: list[float]) -> float:
    rank = len(values) // 2
    while True:
        below, above = [v for v in values if v < values[0]], [v for v in values if v > values[0]]
        if rank == len(below):
            return values[0]
        values, rank = (below, rank) if rank < len(below) else (above, rank - len(below) - 1)


@numba.njit
def compiled_sort(values: Any) -> Any:
    return np.sort(values)


@numba.njit
def closest_pair(values: Any) -> float:
    best = np.inf
    for i in range(len(values)):
        for j in range(i):
            best = min(best, abs(values[i] - values[j]))
    return best


def insertion_sort(values: list[float]) -> None:
    for i in range(len(values)):
        while i and values[i - 1] > values[i]:
            values[i - 1], values[i] = values[i], values[i - 1]
            i -= 1


def close_pairs(values: list[float]) -> Iterator[tuple[float, float]]:
    return ((a, b) for a, b in itertools.combinations(values, 2) if abs(a - b) < 1e-3)


def prepend(values: list[float]) -> list[float]:
    result: list[float] = []
    for value in values:
        result.insert(0, value)
    return result


def distinct(values: list[float]) -> list[float]:
    seen = []
    for value in values:
        if value not in seen:
            seen.append(value)
    return seen


def flatten(rows: list[list[float]]) -> list[float]:
    return sum(rows, [])  # noqa: RUF017


def longest_match(text: str) -> Any:
    return difflib.SequenceMatcher(None, text, text[::-1], autojunk=False).find_longest_match()


def subset_sums(values: list[float]) -> int:
    return subset_sums(values[1:]) + subset_sums(values[1:]) if values else 1


def tours(values: list[float]) -> float:
    return min(abs(order[0] - order[-1]) for order in itertools.permutations(values))


def sum_in_order(values: list[float]) -> float:
    total = 0.0
    for value in sorted(values):
        total += value
    return total


def grown_frame(values: list[float]) -> Any:
    import pandas as pd  # here, since Valgrind takes seconds to import it for every other function

    frame = pd.DataFrame({"value": [0.0]})
    for value in values:
        frame = pd.concat([frame, pd.DataFrame({"value": [value]})], ignore_index=True)
    return frame


def strassen(a: Any, b: Any) -> Any:
    """Multiply square matrices, padded to a power of two."""
    n = len(a)
    if n == 1:
        return a * b
    if padding := (1 << (n - 1).bit_length()) - n:
        return strassen(np.pad(a, (0, padding)), np.pad(b, (0, padding)))[:n, :n]
    halves = slice(n // 2), slice(n // 2, n)
    (p, q, r, s), (t, u, v, w) = ([each[i, j] for i in halves for j in halves] for each in (a, b))
    pairs = (p, u - w), (p + q, w), (r + s, t), (s, v - t), (p + s, t + w), (q - s, v + w), (p - r, t + u)
    m = [strassen(*pair) for pair in pairs]
    return np.block([[m[4] + m[3] - m[1] + m[5], m[0] + m[1]], [m[2] + m[3], m[0] + m[4] - m[2] - m[6]]])


def _digraph(n: int, rng: Generator) -> Any:
    return nx.gnm_random_graph(n, 3 * n, seed=int(rng.integers(2**31)), directed=True)


def _falling(n: int, rng: Generator) -> Args:
    return Args(int(n**0.5), sorted(floats(n, rng), reverse=True))


def _graph(n: int, rng: Generator) -> Any:
    return nx.gnm_random_graph(n, 3 * n, seed=int(rng.integers(2**31)))


# By name: the true order, the function, and its input.
ZOO: dict[str, tuple[str, Callable[..., Any], Callable[[int, Generator], Any]]] = {
    "`values[0]`": ("1", first, floats),
    "binary search": ("log n", binary_search, lambda n, rng: range(n)),
    "`x in SortedList`": (
        "log n",
        SortedList.__contains__,
        lambda n, rng: Args(SortedList(floats(n, rng)), 0.5),
    ),
    "trial division": ("n^0.5", divisors, number),
    "`sum`": ("n", sum, floats),
    "`collections.Counter`": ("n", Counter, floats),
    "`statistics.variance`": ("n", statistics.variance, floats),
    "`numpy.cumsum`": ("n", np.cumsum, array),
    "quickselect": ("n", quickselect, floats),
    "NetworkX's connected components": ("n", nx.connected_components, _graph),
    "NetworkX's triadic census": ("n", nx.triadic_census, _digraph),
    "merge sort": ("n log n", merge_sort, floats),
    "heap sort by `heapq`": ("n log n", heap_sort, floats),
    "`sorted`": ("n log n", sorted, floats),
    "`statistics.median`": ("n log n", statistics.median, floats),
    "a sort, and then a loop": ("n log n", sum_in_order, floats),
    "`heapq.nsmallest`, of √n": ("n log n", heapq.nsmallest, _falling),
    "Numba's sort": ("n log n", compiled_sort, array),
    "insertion sort": ("n^2", insertion_sort, floats),
    "closest pair, in Numba": ("n^2", closest_pair, array),
    "a generator of close pairs": ("n^2", close_pairs, floats),
    "`list.insert(0, …)` in a loop": ("n^2", prepend, floats),
    "`x in list` in a loop": ("n^2", distinct, floats),
    "`sum(lists, [])`": ("n^2", flatten, lambda n, rng: rng.random((n, 2)).tolist()),
    "`pandas.concat` in a loop": ("n^2", grown_frame, floats),
    "SciPy's `pdist`": ("n^2", pdist, lambda n, rng: rng.random((n, 2))),
    "`difflib`'s longest match": ("n^2", longest_match, lambda n, rng: "".join(rng.choice(list("acgt"), n))),
    "Strassen's product": ("n^2.81", strassen, lambda n, rng: Args(*rng.random((2, n, n)))),
    "NetworkX's Floyd–Warshall": ("n^3", nx.floyd_warshall, _graph),
    "subsets, by recursion": ("2^n", subset_sums, floats),
    "all permutations": ("n!", tours, floats),
}
