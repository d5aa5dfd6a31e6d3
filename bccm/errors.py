"""What bccm raises when the input, not the program, is at fault, and how such a message names an option."""

import shlex
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Literal

# The three ways to use bccm. Each spells an option differently.
Interface = Literal["python", "command", "config"]
_interface: Interface = "python"


class InputError(ValueError):
    """Bad input. The message names the place and the cause, and can be shown without a traceback."""


class InputWarning(UserWarning):
    """Input that can be used, but may not mean what its author intended."""


class FitWarning(InputWarning):
    """The model does not suit the graph, or its fit did not converge, so a result may be wrong."""


@contextmanager
def advising(interface: Interface) -> Iterator[None]:
    """Inside this block, messages spell options for the users of `interface`. Outside any, for Python's."""
    global _interface
    previous, _interface = _interface, interface
    try:
        yield
    finally:
        _interface = previous


def by_interface(*, python: str, command: str, config: str | None = None) -> str:
    """Choose among wordings of advice that is more than one option. A config's user by default gets the command's."""
    return {"python": python, "command": command, "config": command if config is None else config}[_interface]


def option(name: str, value: object = None, *, flag: str | None = None) -> str:
    """An option, with a value if one is given, as the reader of a message would have to write it.

    `name` is the argument in Python and the key in a config. `flag` is needed only if the command calls it otherwise.

    >>> option("count", "none")
    "count='none'"
    >>> with advising("command"):
    ...     option("count", "none"), option("two_mode", True)
    ('--count none', '--two-mode')
    """
    flag = flag or name.replace("_", "-")
    if value is None:
        return by_interface(python=name, command=f"--{flag}", config=name)
    if not isinstance(value, bool):
        return by_interface(
            python=f"{name}={value!r}",
            command=f"--{flag} {shlex.quote(str(value))}",
            config=f"{name}: {value}",
        )
    switch = flag if value else "undirected" if flag == "directed" else f"no-{flag}"
    return by_interface(
        python=f"{name}={value}", command=f"--{switch}", config=f"{name}: {str(value).lower()}"
    )


@contextmanager
def errors_at(place: object) -> Iterator[None]:
    """Put `place`, such as a path, in front of every input error raised inside. None adds nothing."""
    try:
        yield
    except InputError as error:
        raise (error if place is None else InputError(f"{place}: {error}")) from None


def warn_of_input(place: object, problem: str) -> None:
    warnings.warn(f"{place}: {problem}", InputWarning, stacklevel=3)


def check_choice(argument: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{option(argument)} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def check_positive(argument: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{option(argument)} must be a whole number, 1 or more, not {value!r}")


def counted(number: int, singular: str, plural: str | None = None) -> str:
    """A number with its noun, as in "1 tie" and "1,200 ties"."""
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"
