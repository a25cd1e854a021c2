"""Every way to write a loop gives the same order on every Python."""

import contextlib
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import locbench as lb
from locbench.complexity.meters.python_steps import TOOL_IDS, CannotCount, python_steps

QUADRATIC = {
    "list": "[a + b for a in v for b in v]",
    "filtered": "[a for a in v for b in v if a < 0]",
    "set": "{a + b for a in v for b in v}",
    "dict": "{a: b for a in v for b in v}",
    "nested": "[[b for b in v] for a in v]",
    "silent generator": "sum(1 for a in v for b in v if a < 0)",
    "generator": "max(a + b for a in v for b in v)",
    "lambda": "[max(v, key=lambda b: b) for a in v]",
    "one-line for": "for a in v * len(v): pass",
    "one-line while": "k = len(v) ** 2\nwhile k: k -= 1",
    "endless while": "k = len(v) ** 2\nwhile True:\n k -= 1\n if not k: break",
    "continue": "k = len(v) ** 2\nwhile k:\n k -= 1\n if k: continue\n k = 0",
    "except": "for a in v * len(v):\n try: 1 / 0\n except ZeroDivisionError: continue",
    "finally": "for a in v * len(v):\n try: continue\n finally: pass",
    "with": "for a in v * len(v):\n with contextlib.suppress(KeyError): {}[a]",
    "long body": "for a in v * len(v):\n" + " b = a\n" * 300,
    "class body": "class C:\n for a in v * len(v): pass",
    "yield from": "def g(k):\n yield k\n if k: yield from g(k - 1)\nlist(g(len(v)))",
    "async for": (
        "async def g():\n for a in v: yield a\n"
        "async def h(): return [b for a in v async for b in g()]\n"
        "with contextlib.suppress(StopIteration): h().send(None)"
    ),
    "after machinery": "weakref.WeakSet().add(weakref)\nfor a in v * len(v): pass",
    "after machinery raised": (
        "with contextlib.suppress(KeyError): weakref.WeakSet().pop()\nfor a in v * len(v): pass"
    ),
}


def total(call):
    return sum(python_steps().count(lambda: call)[1].values())


@pytest.mark.parametrize("form", QUADRATIC)
def test_a_quadratic_loop_is_quadratic(form):
    code, sizes = compile(QUADRATIC[form], "<form>", "exec"), [16, 24, 32, 48, 64, 96, 128]
    modules = {"contextlib": contextlib, "weakref": weakref}
    costs = [total(partial(exec, code, {"v": list(range(n)), **modules})) for n in sizes]
    assert [lb.judge(sizes, costs, bound).verdict for bound in ("n log n", "n^2")] == ["refuted", "tight"]


def halvings(n):
    while n > 1:
        n //= 2


def test_a_while_loop_of_few_rounds_keeps_its_order():
    assert (
        lb.measure(halvings, lambda n, rng: n, "steps", sizes=[2**k for k in range(4, 12)]).order == "log n"
    )


def spin(rounds):
    for _ in range(rounds):
        pass


def test_only_the_threads_that_the_call_starts_are_counted():
    with ThreadPoolExecutor(1) as older:
        older.submit(int).result()
        assert total(lambda: older.submit(spin, 10**5).result()) < 1000

    def in_new_thread():
        with ThreadPoolExecutor(1) as newer:
            newer.submit(spin, 10**5).result()

    assert 10**5 < total(in_new_thread) < 10**5 + 1000


def test_other_tracers_are_put_back_after_an_error():
    before = sys.gettrace(), threading.gettrace()
    with pytest.raises(ZeroDivisionError):
        total(lambda: 1 / 0)
    assert (sys.gettrace(), threading.gettrace()) == before
    if hasattr(sys, "monitoring"):
        assert "locbench" not in map(sys.monitoring.get_tool, TOOL_IDS)


@pytest.mark.skipif(not hasattr(sys, "monitoring"), reason="needs sys.monitoring")
def test_any_free_slot_of_monitoring_will_do():
    with contextlib.ExitStack() as held:
        for tool in [tool for tool in TOOL_IDS if sys.monitoring.get_tool(tool) is None]:
            assert total(partial(spin, 100)) == 101
            sys.monitoring.use_tool_id(tool, "another")
            held.callback(sys.monitoring.free_tool_id, tool)
        with pytest.raises(CannotCount, match="every slot"):
            total(partial(spin, 100))
