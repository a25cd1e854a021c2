"""The errors and the warning that solvers raise."""


class InputError(ValueError):
    """Raised for malformed input. The message names the argument and, where there is one, the row.

    It is a `ValueError`.

    Examples:
        >>> import locbench as lb
        >>> lb.chebyshev_median([[0, 0], [1, 1]], weights=[1, -2])
        Traceback (most recent call last):
        locbench.common.errors.InputError: weights: row 1 is -2.0, but must not be negative
    """


class TooLarge(InputError):
    """Raised at once for a call that would take too many steps, or more memory than is free.

    It is an `InputError`. Where a solver takes `max_work`, passing `math.inf` lifts both limits.

    Examples:
        >>> import locbench as lb
        >>> lb.euclidean_center([[k, 0] for k in range(10_000)], method="naive")
        Traceback (most recent call last):
        locbench.common.errors.TooLarge: naive on 10000 points needs about 1.7e+12 steps; ...
    """


class Infeasible(ValueError):
    """Raised when no answer meets the constraints. The message says why.

    It is a `ValueError`.

    Examples:
        >>> import math
        >>> import locbench as lb
        >>> lb.discrete_ordered_median([[0, math.inf], [math.inf, 0]], "median")
        Traceback (most recent call last):
        locbench.common.errors.Infeasible: no site reaches enough customers: ...
    """


class Unbounded(ValueError):
    """Raised when the objective falls without end, as it can with negative weights.

    It is a `ValueError`.

    Examples:
        >>> import locbench as lb
        >>> lb.rectilinear_ordered_median([[0, 0], [1, 1]], "median", weights=[1, -2])
        Traceback (most recent call last):
        locbench.common.errors.Unbounded: the objective falls without end as x moves away: ...
    """


class NotConverged(UserWarning):
    """The warning that an answer is the best one found, but is not proved optimal.

    The result's `status`, `gap` and `message` say why, and what to do next.

    Examples:
        >>> import warnings
        >>> import locbench as lb
        >>> with warnings.catch_warnings(action="ignore", category=lb.NotConverged):
        ...     early = lb.geometric_median([[0, 0], [4, 0], [0, 3]], max_iterations=1)
        >>> early.status
        'limit'
    """
