"""The options of reading, and how messages name them."""

import numbers
from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field

from dcmrank._base.checks import as_count, as_switch
from dcmrank._base.errors import InputError
from dcmrank._base.words import shown

Choice = str | int
"""A column: its name, or its position from 1."""

_MAX_POSITION = 2**31
_DELIMITER_NAMES = {"\\t": "\t", "tab": "\t", "space": " ", "whitespace": " "}
_FLAGS = {
    "weight=False": "--no-weight",
    "directed=False": "--undirected",
    "header=True": "--header",
    "header=False": "--no-header",
}
FORMAT_FLAG = ContextVar("format_flag", default="--format")
"""A command that also writes a graph has another flag for the format that it reads."""


@dataclass(frozen=True)
class Options:
    """What the caller says about a file; None leaves it to the file."""

    format: str | None = None
    source: Choice | None = None
    target: Choice | None = None
    weight: Choice | bool | None = None
    directed: bool | None = None
    where: Mapping[Choice, str] = field(default_factory=dict)
    header: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    threads: int = 1

    def refuse(self, subject: str, *names: str) -> None:
        """Reject the options that mean nothing for a format, rather than ignore them."""
        for name in names:
            value = getattr(self, name)
            if value not in (None, {}) and not (name == "weight" and isinstance(value, bool)):
                raise InputError(f"{option(name)} does not apply to {subject}; leave it out")


def option(name: str, value: object = None) -> str:
    """An option as Python and the command line spell it: "format='gml' (--format gml)"."""
    flag = FORMAT_FLAG.get() if name == "format" else f"--{name}"
    if value is None:
        return f"{name}= ({flag})"
    spelled = f"{name}={value!r}"
    return f"{spelled} ({_FLAGS.get(spelled, f'{flag} {value}')})"


ENDPOINT_OPTIONS = "source= and target= (--source, --target)"


def as_column_choice(value: object, name: str) -> Choice:
    """A column's name or position."""
    if isinstance(value, str) and is_text(value):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 1:
        raise InputError(
            f"{name} must be a column's name or its position, counted from 1, not {shown(value)}"
        )
    return as_count(value, name, maximum=_MAX_POSITION)


def as_flag(value: object, name: str) -> bool | None:
    """True, False or None."""
    return None if value is None else as_switch(value, name)


def as_conditions(where: object) -> dict[Choice, str]:
    """The text that each column must hold."""
    if where is None:
        return {}
    if not isinstance(where, Mapping) or not all(
        isinstance(value, str | numbers.Real) and is_text(str(value)) for value in where.values()
    ):
        raise InputError(
            f"where must give one value a column, as in {{'Type': 'Hyperlink'}}, not {shown(where)}"
        )
    return {
        as_column_choice(key, "a key of where"): str(value).lower()
        if type(value) is bool
        else str(value)
        for key, value in where.items()
    }


def as_delimiter(value: object) -> str | None:
    """One character; a space stands for runs of spaces and tabs."""
    if value is None:
        return None
    if isinstance(value, str):
        mark = _DELIMITER_NAMES.get(value, value)
        if len(mark) == 1 and mark.isascii() and mark not in '"\r\n\0':
            return mark
    raise InputError(f"delimiter must be one ASCII character, 'tab' or 'space', not {shown(value)}")


def is_text(value: str) -> bool:
    """Whether UTF-8 can hold the string, which it cannot if there are lone surrogates."""
    return value.encode(errors="replace").decode() == value
