"""The spaces of an environment, as the signals of a system."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from .._messages import InputError

_MOST_SIGNALS = 1000

#: Gives the numbers of an observation, in the order of its signals.
Flatten = Callable[[Any], list[float]]


class Signal(NamedTuple):
    name: str
    type: str


ACTION = "action"
#: What a step gives beside its observation. No learnt cause reads these.
OUTCOMES = (Signal("reward", "real"), Signal("terminated", "bool"))
_TAKEN = {"trace", "step", ACTION, *(signal.name for signal in OUTCOMES)}


def actions_of(space: spaces.Space[Any]) -> range:
    if not isinstance(space, spaces.Discrete):
        raise InputError(
            f"the action space is {space}, but a shield needs a Discrete one\n"
            "  wrap the environment so that it picks from a list of actions"
        )
    return range(int(space.start), int(space.start) + int(space.n))


def signals_of(
    space: spaces.Space[Any], names: Sequence[str] | None = None
) -> tuple[list[Signal], Flatten]:
    """`names` replace those that the space gives."""
    signals, flatten = _walk(space, "obs", True)
    if names is not None:
        if isinstance(names, str) or len(names) != len(signals):
            raise InputError(f"`names` must be a list of {len(signals)}, one for each number")
        signals = [Signal(str(name), one.type) for name, one in zip(names, signals)]
    seen = set(_TAKEN)
    for name, _ in signals:
        if name in seen or not name.isprintable() or not name:
            raise InputError(
                f"a part of the observation cannot be named {name!r}\n"
                f"  give `names` that differ from each other, and from {', '.join(sorted(_TAKEN))}"
            )
        seen.add(name)
    return signals, flatten


def _walk(space: spaces.Space[Any], name: str, is_root: bool) -> tuple[list[Signal], Flatten]:
    if isinstance(space, (spaces.Dict, spaces.Tuple)):
        keys: Any = space.spaces if isinstance(space, spaces.Dict) else range(len(space))
        parts = [(key, *_walk(space[key], _child(name, key, is_root), False)) for key in keys]

        def flatten(value: Any) -> list[float]:
            numbers = []
            for key, _, flatten_part in parts:
                try:
                    part = value[key]
                except (LookupError, TypeError):
                    raise InputError(f"the observation has no part {key!r} in `{name}`") from None
                numbers += flatten_part(part)
            return numbers

        return [signal for _, signals, _ in parts for signal in signals], flatten
    if isinstance(space, (spaces.Box, spaces.Discrete, spaces.MultiDiscrete, spaces.MultiBinary)):
        return _array(space, name)
    raise InputError(f"`{name}` is observed as {space}, which is no fixed set of numbers")


def _child(name: str, key: Any, is_root: bool) -> str:
    return key if is_root and isinstance(key, str) and key not in _TAKEN else f"{name}_{key}"


def _array(space: spaces.Space[Any], name: str) -> tuple[list[Signal], Flatten]:
    shape = space.shape or ()
    size = math.prod(shape)
    if size > _MOST_SIGNALS:
        raise InputError(
            f"`{name}` has {size} numbers, past the limit of {_MOST_SIGNALS}\n"
            "  wrap the environment so that it observes a few quantities"
        )
    kind = "real" if np.dtype(space.dtype).kind == "f" else "int"

    def flatten(value: Any) -> list[float]:
        try:
            array = np.asarray(value)
        except ValueError:
            array = np.asarray(None)
        if array.dtype.kind not in "biuf":
            raise InputError(f"the observation has {value!r} for `{name}`, which takes numbers")
        if array.shape != shape:
            raise InputError(f"`{name}` has the shape {array.shape}, but its space has {shape}")
        return array.ravel().tolist()

    names = [f"{name}[{i}]" for i in range(size)] if shape else [name]
    return [Signal(one, kind) for one in names], flatten
