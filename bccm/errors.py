"""What bccm raises when the input, not the program, is at fault."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from numbers import Integral


class InputError(ValueError):
    """Bad input. The message names the place and the cause, and is fit to show without a traceback."""


class InputWarning(UserWarning):
    """Input that can be used, but may not mean what its author intended."""


class FitWarning(InputWarning):
    """The model does not suit the graph, or its fit did not converge, so a result may be wrong."""


def check_choice(argument: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{argument} must be one of {', '.join(map(repr, choices))}, not {value!r}")


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put `place`, such as a path, in front of every input error raised inside. None adds nothing."""
    try:
        yield
    except InputError as error:
        raise (error if place is None else InputError(f"{place}: {error}")) from None


def check_positive(argument: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{argument} must be a whole number, 1 or more, not {value!r}")
