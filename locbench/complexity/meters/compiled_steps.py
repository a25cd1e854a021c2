"""Counting steps in compiled code, by adding to each function's LLVM form before it is optimised.

A step is an arrival at the head of a loop, a call, or eight bytes copied or cleared in one go. A function
keeps its counts in local variables, so that its loops still vectorise, and adds them on the way out to
external symbols. Each symbol spells the name of its line, so cached code needs nothing else to be linked.
"""

import ctypes
import re
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from llvmlite import binding, ir

from locbench.common.fingerprint import fingerprint
from locbench.common.numba_internals import Origin
from locbench.complexity.meters.compiled_loops import failed_tests, loops_of
from locbench.complexity.source_lines import line_name, portable_name

WORD = ir.IntType(64)
ARITHMETIC = "numba/cpython/numbers.py"  # its loops, such as that of x**2, run over the bits of one word
# There any threads may run kernels at once. Elsewhere an atomic addition is not worth its cost.
FREE_THREADED = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
_SYMBOL = re.compile(rb"locbench_steps_([0-9a-f]+)_")


class CompiledSteps:
    """The instrument that adds counters to compiled code, and that owns the counters."""

    version = fingerprint(Path(__file__))

    def __init__(self) -> None:
        self.rewritten = 0
        self._counters: dict[str, ctypes.c_int64] = {}

    def take(self) -> dict[str, int]:
        """Return the steps by line since this was last called, and reset the counters."""
        counts = {name: counter.value for name, counter in self._counters.items() if counter.value}
        for name in counts:
            self._counters[name].value = 0
        return counts

    def link(self, saved: bytes) -> None:
        for spelling in set(_SYMBOL.findall(saved)):
            self._symbol(bytes.fromhex(spelling.decode()).decode())

    def rewrite(self, function: Any, origins: dict[Any, Origin], start: Origin) -> None:
        self.rewritten += 1
        if portable_name(start.file) == ARITHMETIC:
            return
        builder, totals = ir.IRBuilder(), dict[str, Any]()

        def total_of(origin: Origin) -> Any:
            if (name := line_name(*origin)) not in totals:
                builder.position_at_start(function.entry_basic_block)
                totals[name] = builder.alloca(WORD)
                builder.store(WORD(0), totals[name])
            return totals[name]

        loops = loops_of(function, origins)
        steps = [(loop.head, loop.origin) for loop in loops]
        if _is_a_call(function, start):
            steps.append((function.entry_basic_block, start))
        for block, origin in steps:
            total = total_of(origin)
            builder.position_before(block.terminator)
            _add(builder, total, WORD(1))
        for loop in loops:
            for block, condition in failed_tests(loop, origins):
                total = total_of(loop.origin)
                builder.position_before(block.terminator)
                changes = (WORD(-1), WORD(0)) if condition else (WORD(0), WORD(-1))
                _add(builder, total, builder.select(block.terminator.operands[0], *changes))
        for call in list(_bulk_moves(origins)):
            total = total_of(origins[call.parent])
            builder.position_before(call)
            _add(builder, total, builder.lshr(builder.zext(call.args[2], WORD), WORD(3)))
        if totals:
            status = _join_exits(function, builder)
            for name, total in totals.items():
                symbol, module = self._symbol(name), function.module
                counter = module.globals.get(symbol) or ir.GlobalVariable(module, WORD, symbol)
                if FREE_THREADED:
                    builder.atomic_rmw("add", counter, builder.load(total), "monotonic")
                else:
                    _add(builder, counter, builder.load(total))
            builder.ret(status)

    def _symbol(self, name: str) -> str:
        """Return the symbol of a line's counter, and create the counter if it is new."""
        symbol = f"locbench_steps_{name.encode(errors='replace').hex()}_"
        if name not in self._counters:
            self._counters[name] = ctypes.c_int64()
            binding.add_symbol(symbol, ctypes.addressof(self._counters[name]))
        return symbol


def _add(builder: Any, pointer: Any, amount: Any) -> None:
    builder.store(builder.add(builder.load(pointer), amount), pointer)


def _is_a_call(function: Any, start: Origin) -> bool:
    """Whether entering this function counts as a step.

    Inlined functions do not, nor do those that Numba makes of `max`, `len` and array expressions, which a
    reader takes for operators.
    """
    built_in = portable_name(start.file).startswith(("numba/", "<string>")) or "__numba" in start.function
    return not built_in and "alwaysinline" not in function.attributes


def _bulk_moves(origins: dict[Any, Origin]) -> Iterator[Any]:
    """Yield the calls that copy or clear a block of memory whose length is not a constant."""
    for block in origins:
        for call in block.instructions:
            is_bulk = isinstance(call, ir.CallInstr) and call.callee.name.startswith("llvm.mem")
            if is_bulk and not isinstance(call.args[2], ir.Constant):
                yield call


def _join_exits(function: Any, builder: Any) -> Any:
    """Redirect every return, those of errors too, to one new block, and leave the builder there.

    Returns the value that this block must return.
    """
    exits = [block for block in function.blocks if isinstance(block.terminator, ir.Ret)]
    last = function.append_basic_block("counted")
    builder.position_at_end(last)
    status = builder.phi(function.function_type.return_type)
    for block in exits:
        status.add_incoming(block.instructions.pop().return_value, block)
        block.terminator = None
        ir.IRBuilder(block).branch(last)
    return status
