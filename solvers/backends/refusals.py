"""Find in a solver's log that it refused an option or lacked a licence. Both are bad input."""

import re

from ...data import InputError
from .base import Backend, SolverOutput

_NOT_KNOWN = re.compile(r"unknown|invalid|not a valid|unrecogni|illegal|has to be", re.IGNORECASE)
_NOT_TAKEN = re.compile(
    rf"{_NOT_KNOWN.pattern}|expected|\bbad\b|must be|out of range|syntax error|cannot",
    re.IGNORECASE,
)
_OPTION = re.compile(r"option|keyword|parameter|setting", re.IGNORECASE)
_LICENCE = re.compile(r"licen[sc]|\bdemo\b", re.IGNORECASE)
_LACKING = re.compile(
    r"expired|exceed|too (large|many)|invalid|\bno\b|\bnot\b|error|fail|denied|problem|limited to"
    r"|required",
    re.IGNORECASE,
)


def require_no_refusal(backend: Backend, output: SolverOutput, log: str) -> None:
    """Raise the solver's refusal in its own words. After an answer, only a plain one counts."""
    failed = output.claim == "failed"
    log = re.sub(r":[ \t]*\n", ": ", log)  # a line that ends in a colon has its cause on the next
    lines = [line.strip() for line in (*log.splitlines(), output.message)]
    if backend.options:
        keys = "|".join(re.escape(key.rpartition(".")[2]) for key in backend.options)
        wording = _NOT_TAKEN if failed else _NOT_KNOWN
        complaints = [line for line in lines if wording.search(line)]
        found = [line for line in complaints if re.search(rf"\b({keys})\b", line, re.IGNORECASE)]
        if failed and not output.has_point:
            found += [line for line in complaints if _OPTION.search(line)]
        if found:
            raise bad_option(backend, found[0])
    if failed and (words := words_on_the_licence("\n".join(lines))):
        raise no_licence(backend, words)


def words_on_the_licence(log: str) -> str:
    """The lines in which a solver says what is wrong with its licence."""
    lines = dict.fromkeys(line.strip(" *\t") for line in log.splitlines())
    return " ".join(line for line in lines if _LICENCE.search(line) and _LACKING.search(line))


def bad_option(backend: Backend, words: object, key: str | None = None) -> InputError:
    """`key` is the option at fault, where the solver was given them one by one."""
    given = backend.given(key) or "its options"
    return InputError(f"option: {backend.name} refuses {given}: {_short(words)}")


def no_licence(backend: Backend, words: object) -> InputError:
    return InputError(f"solver: the licence of {backend.name} refuses this: {_short(words)}")


def _short(words: object) -> str:
    return " ".join(str(words).split())[:300]
