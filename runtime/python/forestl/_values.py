"""Values of the language as Python's, and back."""

import json
import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core
from ._columns import Table, is_number, is_pandas
from ._frames import to_frame
from ._html import tables_of
from ._messages import InputError
from ._options import is_timedelta, seconds_in


class Duration(float):
    """Seconds, which go back into the language as a duration and not as a number of steps."""


class Formula(str):
    """The text of a formula, which goes back into the language as that formula."""

    _handle: _core.Handle

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


class Result:
    """An object of the language. The fields of its JSON are its attributes."""

    def __init__(self, handle: _core.Handle, text: str | None = None, **more: Any) -> None:
        self._handle = handle
        self._text = text
        self._more = more

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._fields():
            fields = ", ".join(self._fields()) or "none"
            raise AttributeError(f"`{name}` is no field of this {self._type()}; it has {fields}")
        return self[name]

    def __getitem__(self, name: str) -> Any:
        """For a field whose name is not Python's, such as the parameter `lambda` of a fit."""
        if name not in self._fields():
            raise KeyError(name)
        return self._more[name] if name in self._more else to_python(self._handle.field(name))

    __iter__ = None

    def __dir__(self) -> list[str]:
        return [*self._fields(), "to_dict"]

    def __repr__(self) -> str:
        return self._text or self._handle.text()

    def _repr_html_(self) -> str | None:
        return tables_of(self._type(), self.to_dict()) if self._fields() else None

    def to_dict(self) -> Any:
        """Its JSON, parsed. Unlike the result itself, this can be pickled."""
        fields = json.loads(self._handle.json())
        for name, value in self._more.items():
            fields[name] = None if value is None else value.to_dict()
        return fields

    def _fields(self) -> list[str]:
        return [*self._handle.fields(), *self._more]

    def _type(self) -> str:
        return self._handle.type()


def to_python(value: Any) -> Any:
    if isinstance(value, list):
        return [to_python(item) for item in value]
    if not isinstance(value, _core.Handle):
        return value
    kind = value.type()
    if kind == "dataset":
        return to_frame(value)
    if kind == "duration":
        return Duration(value.seconds())
    if kind in ("formula", "signal"):
        formula = Formula(value.formula([]))
        formula._handle = value
        return formula
    return Result(value)


def text_of(formula: "str | Result", name: str = "formula") -> str:
    """Of a formula, or of a result that stands for one."""
    text = formula._handle.formula([]) if isinstance(formula, Result) else formula
    if isinstance(text, str):
        return text
    kind = formula._type() if isinstance(formula, Result) else type(formula).__name__
    raise InputError(f"`{name}` must be the text of a formula, or causes, not {kind}")


def to_core(interpreter: _core.Interpreter, value: Any, name: str, meaning: str = "text") -> Any:
    """`meaning` is what a string stands for: "text", "formula", "feature" or "duration"."""
    if isinstance(value, (Formula, Result)):
        return _adopt(interpreter, value._handle)
    if isinstance(value, str) and meaning != "text":
        if meaning == "duration":
            return _duration(interpreter, value, name)
        return interpreter.formula(value, meaning == "feature")
    if isinstance(value, Duration):
        return interpreter.seconds(value)
    if is_timedelta(value):
        return interpreter.seconds(seconds_in(value))
    if isinstance(value, (str, _core.Handle)):
        return value
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    if is_number(value):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    is_structured = isinstance(value, np.ndarray) and value.dtype.names is not None
    if isinstance(value, (Table, Mapping)) or is_pandas(value, "DataFrame") or is_structured:
        return Table(value).read(interpreter, f"`{name}`" if name else "the table")
    if isinstance(value, range) and value and value.step == 1:
        return interpreter.run(f"{value[0]}..{value[-1]}")
    if np.iterable(value) and not isinstance(value, bytes):
        items = sorted(value) if isinstance(value, (set, frozenset)) else value
        return [to_core(interpreter, item, name, meaning) for item in items]
    subject = f"`{name}`" if name else "an argument"
    raise InputError(f"{subject} is of the type {type(value).__name__}, which the language lacks")


def _duration(interpreter: _core.Interpreter, text: str, name: str) -> _core.Handle:
    # Without a unit it would be seconds, where the language counts steps.
    if text.rstrip()[-1:].isalpha():
        return interpreter.seconds(seconds_in(text))
    raise InputError(f'`{name}` cannot be {text!r}; give a number, or a duration such as "30s"')


def _adopt(interpreter: _core.Interpreter, handle: _core.Handle) -> _core.Handle:
    """A formula of another session crosses as text, in which no name of this one counts."""
    if handle.owner is interpreter:
        return handle
    text = handle.formula(interpreter.names())
    return handle if text is None else interpreter.formula(text, handle.type() == "signal")
