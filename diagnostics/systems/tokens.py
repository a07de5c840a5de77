"""Split mathematics, typed or pasted from a PDF, into numbers, names and signs."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from diagnostics._errors import InputError, quoted

# A term of a large published model is a few hundred characters.
MOST_CHARACTERS = 5_000

_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–‐‑‒﹣－", "-")
    | dict.fromkeys("×·⋅∙∗•", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff\u2061", "")
    | dict.fromkeys("\u00a0\u2007\u2009\u200a\u202f", " ")
    | {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "∧": " and ", "∨": " or ", "ˆ": "^"}
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
# British journals print 0·5 for a half; 2·10^3 is a product everywhere.
_RAISED_POINT = re.compile(r"(?<![\w.^])[0-9]+·(?!10[\^⁺⁻⁰¹²³⁴-⁹]|10\*\*)[0-9]+")
NUMBER = r"(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"\s*(?:({NUMBER})|(\*\*|<=|>=|==|[-+*/^(),<>=\[\]])|(\w+)|(\S))")
_REMEDIES = {
    "√": "Write sqrt(...).",
    "|": "Write abs(...), or `or` between conditions.",
    "&": "Write `and`.",
    "%": "Write mod(a, b).",
    "{": "Use round brackets.",
    "'": "Name the variable alone, without a prime.",
    "\\": "Write plain mathematics, not LaTeX.",
}


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "sign", "end"]
    text: str


def plain(text: str) -> str:
    """The same mathematics with typographic signs spelled in ASCII."""
    if point := _RAISED_POINT.search(text):
        pair = point[0].split("·")
        raise InputError(
            f"{quoted(point[0])} is ambiguous. Write {'.'.join(pair)} or {'*'.join(pair)}."
        )
    if dash := re.search(r"(?<![\w.^])[0-9.]+–[0-9.]+$", text.strip()):
        raise InputError(f"{quoted(dash[0])} may be a range or a difference. Write `..` or `-`.")
    text = _SUPERSCRIPT.sub(lambda power: f"^({power[0].translate(_RAISED)})", text)
    return text.translate(_LOOKALIKES).strip()


def canonical(name: str) -> str:
    """One spelling for a name: the two forms of mu are the same, and so are b₁ and b1."""
    return unicodedata.normalize("NFKC", name).strip()


def is_name(word: str) -> bool:
    """Whether `word` is letters, digits and underscores. Raised letters are powers, so not."""
    fits = all(
        (unicodedata.category(c) in ("Lu", "Ll", "Lo") and c not in "ªº")
        or c in "_0123456789₀₁₂₃₄₅₆₇₈₉"
        for c in word
    )
    return fits and canonical(word).isidentifier()


def tokens(text: str) -> list[Token]:
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"the expression is longer than {MOST_CHARACTERS} characters. Name its parts in "
            "`where`."
        )
    found = []
    for number, sign, word, other in _TOKEN.findall(unicodedata.normalize("NFC", plain(text))):
        if number:
            found.append(Token("number", number))
        elif sign:
            found.append(Token("sign", {"**": "^", "==": "="}.get(sign, sign)))
        elif word in ("and", "or"):
            found.append(Token("sign", word))
        elif word and is_name(word):
            found.append(Token("name", canonical(word)))
        else:
            remedy = _REMEDIES.get(other, "Use numbers, names, + - * / ^ and brackets.")
            raise InputError(f"cannot read {quoted(word or other)} in {quoted(text)}. {remedy}")
    return [*found, Token("end", "")]
