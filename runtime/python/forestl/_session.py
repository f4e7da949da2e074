"""The whole language."""

import functools
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from . import _core
from ._messages import InputError
from ._options import Engine, new_interpreter
from ._values import Formula, to_core, to_python

_BUILTINS = _core.builtins()


class Session:
    """Runs the language, and keeps what it declares.

    `session[name]` reads or sets a name. Each built-in, and each function or system that a script
    has declared, is a method: `session.count(frame, "x > 3")`.
    """

    def __init__(self, seed: int = 1, *, engine: Engine = "jit", threads: int | None = None):
        self._interpreter = new_interpreter(seed, engine, threads)

    def run(self, script: str) -> Any:
        """Gives the value of the last statement, or None if that declares something."""
        return to_python(self._interpreter.run(_text(script, "script")))

    def run_file(self, path: str | os.PathLike[str]) -> Any:
        """As `run`. The script's imports, and `here`, go by the folder of its file."""
        return to_python(self._interpreter.run_file(os.fsencode(path)))

    def formula(self, text: str) -> Formula:
        """Names that the session has not declared are signals."""
        formula: Formula = to_python(self._interpreter.formula(_text(text, "text"), False))
        return formula

    def call(self, name: str, /, *arguments: Any, **named: Any) -> Any:
        """A string is read as a formula or a duration where a built-in takes one, and no text."""
        return to_python(apply(self._interpreter, name, arguments, named))

    def __getitem__(self, name: str) -> Any:
        return to_python(self._interpreter.get(_text(name, "name")))

    def __setitem__(self, name: str, value: Any) -> None:
        if _core.print_name(_text(name, "name")) != name or not name.isidentifier():
            raise InputError(f"{name!r} cannot be declared; a name is a word that is not reserved")
        self._interpreter.bind(name, to_core(self._interpreter, value, name))

    def __iter__(self) -> Iterator[str]:
        return iter(self._interpreter.names())

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_") or not (name in _BUILTINS or self._interpreter.is_callable(name)):
            raise AttributeError(f"`{name}` is neither a built-in nor a function of this session")
        method = functools.partial(self.call, name)
        method.__doc__ = _BUILTINS[name][0] if name in _BUILTINS else None
        return method

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *_BUILTINS})


def apply(
    interpreter: _core.Interpreter, callee: str, arguments: Sequence[Any], named: Mapping[str, Any]
) -> Any:
    """A named argument that is None counts as left out."""
    is_builtin = callee in _BUILTINS and not interpreter.is_callable(callee)
    meanings = _BUILTINS[callee][1] if is_builtin else {}
    parameters = iter(meanings)
    given = [("", next(parameters, ""), value) for value in arguments]
    given += [(name, name, value) for name, value in named.items() if value is not None]
    return interpreter.apply(
        callee,
        [
            (label, to_core(interpreter, value, parameter, meanings.get(parameter, "text")))
            for label, parameter, value in given
        ],
    )


def _text(value: object, name: str) -> str:
    if isinstance(value, str):
        return value
    raise InputError(f"`{name}` must be a string, not {type(value).__name__}")
