"""Bounds set as mathematics: in HTML, in LaTeX, and in plain text."""

import re
import unicodedata

from markupsafe import Markup, escape

_DIGITS, _RAISED_DIGITS = "0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"
_BRACKETED = r"\((?:[^()]|\([^()]*\))*\)"
_PIECE = re.compile(
    rf"\^(?P<power>{_BRACKETED}|[0-9.]+|\w)|(?P<raised>[{_RAISED_DIGITS}]+)"
    r"|(?P<word>log2?|ln|lg|sqrt|eps|\*)|(?P<letter>[^\W\d]\u0304?)|."
)
_ROOT = re.compile(rf"\\surd\s*({_BRACKETED}|[^\W\d])")
_HTML_WORDS = {"sqrt": "√", "eps": "<i>ε</i>", "*": "·"}
_LATEX_WORDS = {
    **dict.fromkeys(("sqrt", "√"), r"\surd "),
    **dict.fromkeys(("eps", "ε"), r"\varepsilon "),
    **dict.fromkeys("*·×", r"\cdot "),
    "log2": r"\log_2 ",
    "−": "-",
}


def as_mathematics(bound: str) -> Markup:
    return Markup("".join(map(_html_piece, _pieces(bound))))


def as_latex(bound: str) -> str:
    """Return the bound for LaTeX's math mode."""
    text = "".join(map(_latex_piece, _pieces(bound)))
    text = _ROOT.sub(lambda root: rf"\sqrt{{{_unbracketed(root[1])}}}", text)
    return " ".join(text.split())


def as_plain(bound: str) -> str:
    """Return the bound with its whole powers raised, for a plot or a terminal."""
    raised = str.maketrans(_DIGITS, _RAISED_DIGITS)
    return re.sub(r"(?:\^|\*\*)([0-9]+)(?![0-9.])", lambda power: power[1].translate(raised), bound)


def _pieces(bound: str) -> list[re.Match[str]]:
    return list(_PIECE.finditer(unicodedata.normalize("NFC", bound.replace("**", "^"))))


def _power(found: re.Match[str]) -> str:
    raised = (found["raised"] or "").translate(str.maketrans(_RAISED_DIGITS, _DIGITS))
    return _unbracketed(found["power"] or raised)


def _unbracketed(text: str) -> str:
    return text[1:-1] if text.startswith("(") else text


def _html_piece(found: re.Match[str]) -> str:
    if power := _power(found):
        return f"<sup>{as_mathematics(power)}</sup>"
    if found["word"]:
        return _HTML_WORDS.get(found["word"], found["word"])
    return f"<i>{found['letter']}</i>" if found["letter"] else str(escape(found[0]))


def _latex_piece(found: re.Match[str]) -> str:
    text = found[0]
    if power := _power(found):
        return f"^{{{as_latex(power)}}}"
    if text in _LATEX_WORDS:
        return _LATEX_WORDS[text]
    if found["word"]:
        return rf"\{text} "
    if text.endswith("\u0304"):
        return rf"\bar{{{as_latex(text[0])}}}"
    if (name := unicodedata.name(text, "")).startswith("GREEK SMALL LETTER"):
        letter = name.split()[-1].lower().replace("lamda", "lambda")  # Unicode's own spelling
        return rf"\{letter} "
    return text
