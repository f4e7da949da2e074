"""A shield as plain data."""

import dataclasses
import json
import os
import pathlib
from typing import Any

from .. import _core
from .._html import tables_of
from .._messages import InputError
from .._options import Engine, interprets, new_interpreter
from .._session import apply
from ._spaces import ACTION, OUTCOMES, Signal
from ._system import declare

_FORMAT = "forestl shield"
_VERSION = 1
_MOST_ACTIONS = 65_536


@dataclasses.dataclass(frozen=True, repr=False)
class Shield:
    """The causes that an agent must not make true. It keeps no state: `Shielded` does."""

    causes: tuple[str, ...]
    #: The numbers of an observation, in order.
    signals: tuple[Signal, ...]
    #: What the observation space itself calls them, by which an environment is matched.
    parts: tuple[str, ...]
    actions: range
    label: str
    #: "unknown" if no attack broke it, and "unsafe" if one did. An environment allows no proof.
    verdict: str
    #: The share of the actions that it allows, on average under a random agent.
    freedom: float
    stopped: str
    simulator_steps: int

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes JSON. A file that is there is replaced only once all is written."""
        fields = {"format": _FORMAT, "version": _VERSION, **self._fields()}
        _core.write_file(os.fsencode(path), json.dumps(fields, indent=2) + "\n")

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Shield":
        """Unlike a pickle, the file can run no code."""
        try:
            fields = json.loads(pathlib.Path(path).read_bytes())
        except OSError as fault:
            raise InputError(f"cannot read {path}: {fault.strerror}") from None
        except (ValueError, RecursionError) as fault:
            raise InputError(f"{path} is no saved shield: {fault}") from None
        if not isinstance(fields, dict) or fields.get("format") != _FORMAT:
            raise InputError(f"{path} is no saved shield")
        try:
            return _from_fields(fields)
        except InputError as fault:
            raise InputError(f"{path}: {fault}") from None

    def emit(self, path: str | os.PathLike[str], name: str | None = None) -> None:
        """Writes the controller as C (.h), or compiled (.o, .so, .ll), as `emit` does."""
        interpreter = new_interpreter(1, "jit", None)
        # Before the system is declared, whose name could be a signal's.
        causes = interpreter.formula(self._formula(), False)
        read = _core.written_signals(self._formula())
        outcomes = [signal for signal in OUTCOMES if signal.name in read]
        system = declare(interpreter, [*self.signals, *outcomes], self.actions)
        controller = apply(interpreter, "controller", (system, causes), {})
        apply(interpreter, "emit", (controller, path), {"name": name})

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the versioned fields of a saved shield, so later releases open it too."""
        return _from_fields, ({"version": _VERSION, **self._fields()},)

    def __repr__(self) -> str:
        causes = "".join(f"\n  {cause}" for cause in self.causes) or " nothing"
        return (
            f"a shield against {self.label}, which forestalls{causes}\n"
            f"verdict {self.verdict}, freedom {self.freedom:.3f}; {self.stopped}"
        )

    def _repr_html_(self) -> str:
        fields = self._fields()
        fields["causes"] = [{"cause": cause} for cause in self.causes]
        fields["signals"] = [signal.name for signal in self.signals]
        del fields["parts"]
        return tables_of("shield", fields)

    def _formula(self) -> str:
        return " or ".join(f"({cause})" for cause in self.causes) or "false"

    def _compile(self, engine: Engine) -> _core.Controller:
        return _core.Controller(self._formula(), ACTION, list(self.actions), interprets(engine))

    def _fields(self) -> dict[str, Any]:
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        fields["causes"] = list(self.causes)
        fields["parts"] = list(self.parts)
        fields["signals"] = [signal._asdict() for signal in self.signals]
        fields["actions"] = {"start": self.actions.start, "n": len(self.actions)}
        return fields


def _from_fields(fields: dict[str, Any]) -> Shield:
    """Pickles name this function, so it must keep its name and place."""

    def field(owner: Any, name: str, *types: type) -> Any:
        value = owner.get(name) if isinstance(owner, dict) else None
        if type(value) not in types:
            raise InputError(f"its `{name}` is missing, or is no {types[0].__name__}")
        return value

    def texts(name: str) -> tuple[str, ...]:
        return tuple(field({name: one}, name, str) for one in field(fields, name, list))

    if field(fields, "version", int) != _VERSION:
        raise InputError(f"it is of version {fields['version']}, and this release reads {_VERSION}")
    signals = [
        Signal(field(one, "name", str), field(one, "type", str))
        for one in field(fields, "signals", list)
    ]
    for name, kind in signals:
        if kind not in ("real", "int") or not name.isprintable():
            raise InputError(f"its signal {name!r} cannot be of the type {kind!r}")
    start, count = (field(fields.get("actions"), name, int) for name in ("start", "n"))
    if not 0 < count <= _MOST_ACTIONS or abs(start) > 2**52:
        raise InputError(f"it cannot have {count} actions from {start} on")
    shield = Shield(
        texts("causes"),
        tuple(signals),
        texts("parts"),
        range(start, start + count),
        field(fields, "label", str),
        field(fields, "verdict", str),
        field(fields, "freedom", float, int),
        field(fields, "stopped", str),
        field(fields, "simulator_steps", int),
    )
    known = [signal.name for signal in (*signals, *OUTCOMES)]
    counts = {len(set(known)) - len(OUTCOMES), len(set(shield.parts)), len(shield.parts)}
    if counts != {len(signals)}:
        raise InputError("each of its signals needs a name and a part of its own")
    for cause in shield.causes:
        # Alone too, since an open bracket could join it to the next.
        _core.has_durations(cause)
    for name in shield._compile("interp").inputs():
        if name not in known:
            raise InputError(f"a cause reads `{name}`, which is none of its signals")
    return shield
