"""The methods of `numpy.random.Generator`, driven by given numbers in place of random ones.

Each given number is a *share* from 0 to 1, and picks that quantile of the method's distribution. So whatever
comes out lies in the method's range, and has its shape and type.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

# draw(shape, span) returns shares in that shape. Only a draw of whole numbers gives `span`, their count.
Draw = Callable[..., Any]

TAIL = 2.0**-30  # the probability that is cut off each end of an unbounded distribution
NUDGE = 1 + 2.0**-50  # so that a share meant as k / span gives k, however it was rounded
_LARGEST_WORD = np.nextafter(2.0**64, 0)


def _stats() -> Any:
    from scipy import stats

    return stats


def _special() -> Any:
    from scipy import special

    return special


def _normal(u: Any) -> Any:
    return _special().ndtri(u)


def _exponential(u: Any) -> Any:
    return -np.log1p(-u)


# The quantile functions. Each takes the shares, and then NumPy's own parameters up to `size`.
QUANTILES: dict[str, Callable[..., Any]] = {
    "standard_normal": _normal,
    "normal": lambda u, loc=0.0, scale=1.0: loc + scale * _normal(u),
    "lognormal": lambda u, mean=0.0, sigma=1.0: np.exp(mean + sigma * _normal(u)),
    "standard_exponential": _exponential,
    "exponential": lambda u, scale=1.0: scale * _exponential(u),
    "pareto": lambda u, a: np.expm1(_exponential(u) / a),
    "weibull": lambda u, a: _exponential(u) ** (1 / a),
    "rayleigh": lambda u, scale=1.0: scale * np.sqrt(2 * _exponential(u)),
    "power": lambda u, a: u ** (1 / a),
    "standard_cauchy": lambda u: np.tan(np.pi * (u - 0.5)),
    "logistic": lambda u, loc=0.0, scale=1.0: loc + scale * np.log(u / (1 - u)),
    "gumbel": lambda u, loc=0.0, scale=1.0: loc - scale * np.log(-np.log(u)),
    "laplace": lambda u, loc=0.0, scale=1.0: loc + scale * np.sign(u - 0.5) * _exponential(abs(2 * u - 1)),
    "geometric": lambda u, p: np.maximum(np.ceil(_exponential(u) / _exponential(p)), 1),
    "standard_gamma": lambda u, shape: _special().gammaincinv(shape, u),
    "gamma": lambda u, shape, scale=1.0: scale * _special().gammaincinv(shape, u),
    "chisquare": lambda u, df: 2 * _special().gammaincinv(df / 2, u),
    "standard_t": lambda u, df: _special().stdtrit(df, u),
    "beta": lambda u, a, b: _special().betaincinv(a, b, u),
    "triangular": lambda u, left, mode, right: _stats().triang.ppf(
        u, (mode - left) / (right - left), left, right - left
    ),
    "poisson": lambda u, lam=1.0: _stats().poisson.ppf(u, lam),
    "binomial": lambda u, n, p: _stats().binom.ppf(u, n, p),
    "negative_binomial": lambda u, n, p: _stats().nbinom.ppf(u, n, p),
}


def _by_quantile(name: str, plain: np.random.Generator, draw: Draw, /, *args: Any, **kwargs: Any) -> Any:
    """Steer the method `name` through its quantile function.

    An ordinary draw comes first, to check the arguments and give the shape. Its values are kept wherever the
    quantile is not finite.
    """
    usual, quantile = getattr(plain, name)(*args, **kwargs), QUANTILES[name]
    names = quantile.__code__.co_varnames[1 : quantile.__code__.co_argcount]
    given = dict(zip(names, args, strict=False)) | {key: kwargs[key] for key in names if key in kwargs}
    shares = np.clip(draw(np.shape(usual)), TAIL, 1 - TAIL)
    with np.errstate(all="ignore"):
        values = quantile(shares, **{key: np.asarray(value, float) for key, value in given.items()})
    return _like(usual, np.where(np.isfinite(values), values, usual))


def _random(plain: np.random.Generator, draw: Draw, /, *args: Any, **kwargs: Any) -> Any:
    """Steer `random`. Like NumPy's, the values are below 1 and multiples of 2⁻⁵³, or 2⁻²⁴ in float32."""
    usual = plain.random(*args, **kwargs)
    if not (args or kwargs):
        return min(math.floor(draw(()) * 2**53), 2**53 - 1) / 2**53
    values = 2.0 ** (np.finfo(args[1] if len(args) > 1 else kwargs.get("dtype", float)).nmant + 1)
    return _like(usual, np.minimum(np.floor(draw(np.shape(usual)) * values), values - 1) / values)


def _uniform(
    plain: np.random.Generator, draw: Draw, /, low: Any = 0.0, high: Any = 1.0, size: Any = None
) -> Any:
    usual, low, high = plain.uniform(low, high, size), np.asarray(low, float), np.asarray(high, float)
    return _like(usual, np.minimum(low + (high - low) * draw(np.shape(usual)), np.nextafter(high, low)))


def _integers(
    plain: np.random.Generator,
    draw: Draw,
    /,
    low: Any,
    high: Any = None,
    size: Any = None,
    dtype: Any = np.int64,
    endpoint: bool = False,
) -> Any:
    usual = plain.integers(low, high, size, dtype, endpoint)
    low, high = (0, low) if high is None else (low, high)
    if not isinstance(usual, np.ndarray):
        span = int(high) - int(low) + bool(endpoint)
        share = draw((), span)
        return type(usual)(int(low) + (span - 1 if share == 1 else min(int(share * span * NUDGE), span - 1)))
    if not usual.size:
        return usual
    # Python's integers hold any bound, and unsigned words then add as two's complement does.
    low, high = (np.frompyfunc(int, 1, 1)(np.array(bound, object, ndmin=1)) for bound in (low, high))
    most = (high - low - (not endpoint)).astype(np.uint64)
    offsets = _offsets(draw(usual.shape, int(most.max()) + 1), most)
    return _like(usual, ((low % 2**64).astype(np.uint64) + offsets).astype(usual.dtype).reshape(usual.shape))


def _offsets(shares: Any, most: Any) -> Any:
    """Map shares to whole numbers from 0 to `most`, both included."""
    scaled = np.minimum(shares * (most + 1.0) * NUDGE, _LARGEST_WORD).astype(np.uint64)
    return np.where(shares == 1, most, np.minimum(scaled, most))


def _distinct(draw: Draw, count: int, among: int) -> Any:
    """Return `count` different numbers below `among`, ordered as their shares are and close to them."""
    shares = draw((count,), max(among, 1))
    order, ranks = np.argsort(shares, kind="stable"), np.arange(count)
    wanted = _offsets(shares[order], np.uint64(max(among - 1, 0))).astype(np.int64)
    chosen = np.empty(count, np.int64)
    chosen[order] = np.minimum(np.maximum.accumulate(wanted - ranks), among - count) + ranks
    return chosen


def _choice(
    plain: np.random.Generator,
    draw: Draw,
    /,
    a: Any,
    size: Any = None,
    replace: bool = True,
    p: Any = None,
    axis: int = 0,
    shuffle: bool = True,
) -> Any:
    items = np.asarray(a)
    among = items.shape[axis] if items.ndim else int(items)
    usual = plain.choice(among, size, replace, p)
    shape = np.shape(usual)
    if not math.prod(shape):
        chosen = usual
    elif p is None:
        chosen = (
            _integers(plain, draw, among, size=size) if replace else _distinct(draw, math.prod(shape), among)
        )
    elif replace:
        possible = np.flatnonzero(p)
        ends = np.cumsum(np.asarray(p, float)[possible])
        chosen = possible[np.searchsorted(ends[:-1], draw(shape, len(possible)) * ends[-1], side="right")]
    else:
        chosen = np.flatnonzero(p)[_distinct(draw, math.prod(shape), int(np.count_nonzero(p)))]
    chosen = _like(usual, np.reshape(chosen, shape))
    return items.take(chosen, axis) if items.ndim else chosen


def _permutation(plain: np.random.Generator, draw: Draw, /, x: Any, axis: int = 0) -> Any:
    items = np.arange(x) if isinstance(x, int | np.integer) else np.asarray(x)
    return items.take(_distinct(draw, items.shape[axis], items.shape[axis]), axis)


def _shuffle(plain: np.random.Generator, draw: Draw, /, x: Any, axis: int = 0) -> None:
    if isinstance(x, np.ndarray):
        x[...] = x.take(_distinct(draw, x.shape[axis], x.shape[axis]), axis)  # `take` keeps a mask
        return
    for k, item in enumerate([x[source] for source in _distinct(draw, len(x), len(x)).tolist()]):
        x[k] = item


def _permuted(plain: np.random.Generator, draw: Draw, /, x: Any, *, axis: Any = None, out: Any = None) -> Any:
    items = np.ravel(x) if axis is None else np.asarray(x)
    ranks = draw(items.shape).argsort(axis, kind="stable").argsort(axis)
    values = np.take_along_axis(items, ranks, axis).reshape(np.shape(x))
    return values if out is None else _like(out, values)


def _bytes(plain: np.random.Generator, draw: Draw, /, length: int) -> bytes:
    return _integers(plain, draw, 256, size=length, dtype=np.uint8).tobytes()


def _multivariate_normal(
    plain: np.random.Generator, draw: Draw, /, mean: Any, cov: Any, *args: Any, **kwargs: Any
) -> Any:
    usual = plain.multivariate_normal(mean, cov, *args, **kwargs)
    variances, axes = np.linalg.eigh(np.asarray(cov, float))
    root = axes * np.sqrt(variances.clip(0)) @ axes.T  # the symmetric root, which no choice of axes changes
    deviations = _normal(np.clip(draw(usual.shape), TAIL, 1 - TAIL)) @ root
    return _like(usual, np.asarray(mean, float) + deviations)


def _like(usual: Any, values: Any) -> Any:
    """Return the values in the form of the ordinary draw `usual`.

    An array is overwritten, since it may be the caller's `out`. A single number keeps its type.
    """
    if isinstance(usual, np.ndarray):
        usual[...] = values
        return usual
    return type(usual)(values)


# The steered methods. Each takes a plain generator and a `Draw`, and then the method's own arguments.
STEERED: dict[str, Callable[..., Any]] = {
    "random": _random,
    "uniform": _uniform,
    "integers": _integers,
    "choice": _choice,
    "permutation": _permutation,
    "shuffle": _shuffle,
    "permuted": _permuted,
    "bytes": _bytes,
    "multivariate_normal": _multivariate_normal,
    **{name: partial(_by_quantile, name) for name in QUANTILES},
}
