"""Bounds written as papers write them: "n log^2 n", "n^(2d+1) log n", "√m (log(c̄/ε) + log m)".

    sum     = product {("+" | "-") product}
    product = power {["*" | "/"] power}
    power   = ("log" | "sqrt") ["^" atom] power | atom ["^" power]
    atom    = (number | variable | "(" sum ")") ["!"]

A variable is one letter, or `eps`. Logarithms are binary and never less than 1.
"""

import math
import operator
import re
from collections.abc import Callable, Mapping

from locbench.common.errors import InputError

Formula = Callable[[Mapping[str, float]], list[float]]  # gives the terms of a sum, multiplied out

MAX_LENGTH = 200
MAX_TERMS = 16
MAX_DEPTH = 30  # of brackets, powers and functions; each level takes several of Python's stack frames
_SPELLINGS = {"**": "^", "√": " sqrt ", "ε": " eps ", "\u0304": "", "·": "*", "×": "*", "−": "-"}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_TOKEN = re.compile(r"[0-9]+\.?[0-9]*|log2(?=\()|log|ln|lg|sqrt|eps|\S")
_LOGARITHMS = ("log", "log2", "ln", "lg")


class Astronomical(InputError):
    """Raised when the value of a bound overflows float64."""


class Bound:
    """A parsed bound. Call it with a value for each of its `variables`."""

    def __init__(self, text: str) -> None:
        self.text = text
        parser = _Parser(text)
        self._formula = parser.parse()
        self.variables = frozenset(parser.variables)

    def __call__(self, **values: float) -> float:
        return sum(self.terms(**values))

    def terms(self, **values: float) -> list[float]:
        """Return the values of the bound's additive terms, multiplied out: two for `n (m + log n)`."""
        if missing := self.variables - values.keys():
            known = ", ".join(sorted(values))
            raise InputError(f"bound {self.text!r} uses {', '.join(sorted(missing))}; it may use {known}")
        try:
            terms = self._formula(values)
        except OverflowError:
            terms = [math.inf]
        except (ValueError, ZeroDivisionError):
            terms = [math.nan]
        if not 0 < sum(terms) < math.inf:
            kind = Astronomical if sum(terms) == math.inf else InputError
            raise kind(f"bound {self.text!r} is not a positive, finite number at {values}")
        return terms

    def __repr__(self) -> str:
        return f"Bound({self.text!r})"


def _combine(operation: Callable[[float, float], float], left: Formula, right: Formula) -> Formula:
    def combined(values: Mapping[str, float]) -> list[float]:
        first, second = left(values), right(values)
        if operation is operator.add:
            return first + second
        if operation is operator.mul and len(first) * len(second) <= MAX_TERMS:
            return [a * b for a in first for b in second]
        return [operation(sum(first), sum(second))]

    return combined


class _Parser:
    """A recursive-descent parser for the grammar at the top of this module."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"a bound has at most {MAX_LENGTH} characters, not {len(text)}")
        self.text = text
        self.variables: set[str] = set()
        self.depth = 0
        plain = re.sub(r"^\s*[OΘ]\s*(?=\()", "", text)
        plain = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda m: f"^{m[0].translate(_SUPERSCRIPTS)} ", plain)
        for spelling, standard in _SPELLINGS.items():
            plain = plain.replace(spelling, standard)
        self.pending = ["", *reversed(_TOKEN.findall(plain))]

    def parse(self) -> Formula:
        formula = self._sum()
        if self.pending[-1]:
            raise self._unexpected()
        return formula

    def _take(self, *tokens: str) -> str:
        return self.pending.pop() if self.pending[-1] in tokens else ""

    def _unexpected(self) -> InputError:
        found = repr(self.pending[-1]) if self.pending[-1] else "end"
        return InputError(f"bound {self.text!r}: unexpected {found}. Write it like 'n^2 log n'")

    def _sum(self) -> Formula:
        formula = self._product()
        while sign := self._take("+", "-"):
            formula = _combine(operator.add if sign == "+" else operator.sub, formula, self._product())
        return formula

    def _product(self) -> Formula:
        formula = self._power()
        while self.pending[-1] not in ("", "+", "-", ")"):
            operation = operator.truediv if self._take("*", "/") == "/" else operator.mul
            formula = _combine(operation, formula, self._power())
        return formula

    def _power(self) -> Formula:
        """Parse a power. Every kind of nesting passes through here, so this is where its depth is limited."""
        if self.depth == MAX_DEPTH:
            raise InputError(f"bound {self.text!r:.80} is nested more than {MAX_DEPTH} deep")
        self.depth += 1
        formula = self._function_or_power()
        self.depth -= 1
        return formula

    def _function_or_power(self) -> Formula:
        name = self._take("sqrt", *_LOGARITHMS)
        if not name:
            base = self._atom()
            return _combine(math.pow, base, self._power()) if self._take("^") else base
        exponent = self._atom() if self._take("^") else None
        # As in print, log(n)^2 is the square of the logarithm, but log n^2 is the logarithm of n².
        bracketed = self.pending[-1] == "("
        argument = self._atom() if bracketed else self._power()
        if bracketed and exponent is None and self._take("^"):
            exponent = self._power()

        def applied(values: Mapping[str, float]) -> list[float]:
            value = sum(argument(values))
            return [math.sqrt(value) if name == "sqrt" else max(math.log2(value), 1.0)]

        return _combine(math.pow, applied, exponent) if exponent else applied

    def _atom(self) -> Formula:
        operand = self._operand()
        return (lambda values: [math.gamma(sum(operand(values)) + 1)]) if self._take("!") else operand

    def _operand(self) -> Formula:
        token = self.pending[-1]
        if self._take("("):
            inner = self._sum()
            if not self._take(")"):
                raise self._unexpected()
            return inner
        if token.isascii() and token[:1].isdigit():
            number = float(self.pending.pop())
            return lambda values: [number]
        if token == "eps" or (len(token) == 1 and token.isalpha()):
            self.variables.add(self.pending.pop())
            return lambda values: [float(values[token])]
        raise self._unexpected()
