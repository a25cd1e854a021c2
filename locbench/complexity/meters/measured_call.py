"""Calling a measured function on an instance, and making sure that all of its work gets done."""

import asyncio
import inspect
from collections import deque
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any


class Args:
    """An instance that is several arguments. Return one from `make_input` to have the function called so.

    Index it by position or by keyword to get an argument back.

    Args:
        *args: The positional arguments of the measured function.
        **kwargs: Its keyword arguments.

    Examples:
        >>> import locbench as lb
        >>> def make_input(n, rng):
        ...     return lb.Args(list(range(n)), reverse=True)
        >>> make_input(3, None)
        Args([0, 1, 2], reverse=True)
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self.args, self.kwargs = args, kwargs

    def __getitem__(self, key: int | str) -> Any:
        return self.kwargs[key] if isinstance(key, str) else self.args[key]

    def __repr__(self) -> str:
        return f"Args({', '.join([*map(repr, self.args), *(f'{k}={v!r}' for k, v in self.kwargs.items())])})"


def complete(function: Callable[..., Any], instance: Any, /, *more: Any, **named: Any) -> Any:
    """Call the function on the instance, and return its result.

    An iterator is consumed and a coroutine is awaited, since that is where their work happens.
    """
    result = _called(function, instance, more, named)
    if _is_consumed(result.__class__):
        deque(result, maxlen=0)
    return result


def answer_of(function: Callable[..., Any], instance: Any) -> Any:
    """Like `complete`, but return something to compare.

    That is the items of an iterator, or the instance if the function changed it in place and returned None.
    """
    result = _called(function, instance, (), {})
    if result is None:
        return instance
    return list(result) if _is_consumed(result.__class__) else result


def _called(
    function: Callable[..., Any], instance: Any, more: Sequence[Any], named: Mapping[str, Any]
) -> Any:
    if isinstance(instance, Args):
        result = function(*instance.args, *more, **instance.kwargs, **named)
    else:
        result = function(instance, *more, **named)
    return _run_loop(_awaited(result)) if _is_awaited(result.__class__) else result


# Remembered, since these tests would be most of a short call.
@cache
def _is_awaited(kind: Any) -> bool:
    return issubclass(kind, Awaitable | AsyncIterator)


@cache
def _is_consumed(kind: Any) -> bool:
    return issubclass(kind, Iterator)


def has_parameter(function: Callable[..., Any], name: str) -> bool:
    try:
        return name in inspect.signature(function).parameters
    except ValueError:  # some built-ins have no signature
        return False


def values_of(variables: Callable[..., Mapping[str, float]], instance: Any) -> dict[str, float]:
    """Evaluate a bound's variables on an instance.

    If `variables` has several parameters, `Args` are unpacked for it, as they are for the measured function.
    """
    if isinstance(instance, Args) and len(inspect.signature(variables).parameters) > 1:
        found = variables(*instance.args, **instance.kwargs)
    else:
        found = variables(instance)
    return {name: float(value) for name, value in found.items()}


async def _awaited(pending: Any) -> Any:
    if not isinstance(pending, AsyncIterator):
        return await pending
    async for _ in pending:
        pass
    return None


def _run_loop(coroutine: Any) -> Any:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return asyncio.run(coroutine)
    with ThreadPoolExecutor(1) as thread:  # a notebook's own loop has this thread
        return thread.submit(asyncio.run, coroutine).result()
