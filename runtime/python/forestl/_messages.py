"""Errors, warnings and notes."""

import inspect
import logging
import warnings


class InputError(ValueError):
    """A fault in a script, a formula, the data or the call."""

    __module__ = "forestl"


class AssertionFailed(InputError, AssertionError):
    """An `assert` of a script did not hold."""

    __module__ = "forestl"


class InputWarning(UserWarning):
    """Input that is legal, but may well not mean what its author thinks."""

    __module__ = "forestl"


def warn(text: str) -> None:
    """Blames the first caller outside the package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("forestl."):
        frame = frame.f_back
        level += 1
    warnings.warn(text.removeprefix("warning: ").rstrip(), InputWarning, stacklevel=level)


def note(text: str) -> None:
    """A note says what was assumed, so it has the level that Python shows by default."""
    logging.getLogger("forestl").warning("note: %s", text)
