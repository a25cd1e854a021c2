"""Code that knows nothing of being measured."""

import functools
import threading

import numba
import numpy as np

from locbench.common.charges import charge


@numba.njit
def triangle(n):
    total = 0
    for i in range(n):  # rows
        for j in range(i):  # cells
            total += i ^ j
    return total


@numba.njit
def library_sort(values):
    return np.sort(values)


@numba.njit
def expression(values):
    return values * values + 1  # elements


@numba.njit
def clears(n):
    total = 0.0
    for _ in range(n):
        total += np.zeros(n)[0]
    return total


@numba.njit
def fails_late(n):
    for i in range(n):  # attempts
        if i == n - 1:
            raise ValueError


def recovers(n):
    try:
        fails_late(n)
    except ValueError:
        return


@numba.njit  # resumed
def evens(n):
    for i in range(n):
        yield 2 * i


@numba.njit(cache=True)
def cached_by_numba(n):
    total = 0
    for i in range(n):  # cached
        total ^= i
    return total


@numba.njit
def with_planted_loop(values):
    total = 0.0
    for i in range(len(values)):
        for power in range(1200):
            total += values[i] * power
        k = i
        while k:  # planted
            k //= 2
            total += 1
    return total


@numba.njit
def whiles(values):
    total = 0
    for i in range(len(values)):
        k = i % 3
        while k:  # one test
            k -= 1
        while k < 3 and values[k] > 0:  # two tests
            k += 1
        while k > 5 or k == 1 or (k == 3 and i % 2):  # alternatives
            k -= 1
        while k < 9:  # left early
            if k == 4:
                break
            k += 1
        while True:
            if k == 0:
                break
            k -= 1
        total += k
    return total


def in_python(n):
    total = len([-i for i in range(n)])  # comprehension
    while n:  # countdown
        n -= 1
    charge(7 * total)  # charged


@functools.cache  # memoised
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def in_a_thread(n):
    thread = threading.Thread(target=in_python, args=(n,))
    thread.start()
    thread.join()


class Proxy:
    def __bool__(self):
        raise RuntimeError("not yet configured")

    def __eq__(self, other):
        raise RuntimeError("not yet configured")


SETTINGS = Proxy()


def beside_a_proxy(n):
    return np.linalg.norm([n]) if n else SETTINGS
