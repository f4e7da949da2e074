"""Synthesis on an environment."""

import inspect
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import gymnasium
import numpy as np

from .. import _core
from .._messages import InputError, warn
from .._options import Engine, new_interpreter
from .._session import apply
from .._values import Result, text_of
from ._shield import Shield
from ._spaces import ACTION, OUTCOMES, Flatten, Signal, actions_of, signals_of
from ._system import COMMAND, declare, quoted

#: What `step` gives, and the names under which a label's function may ask for it.
_PARTS = ("observation", "reward", "terminated", "truncated", "info")
_PLACES = {**{name: place for place, name in enumerate(_PARTS)}, "obs": 0, "done": 2}


def synthesize(
    make_env: Callable[[], gymnasium.Env[Any, Any]],
    label: str | Result | Callable[..., Any] = "terminated",
    *,
    names: Sequence[str] | None = None,
    seed: int = 1,
    engine: Engine = "jit",
    threads: int | None = None,
    **settings: Any,
) -> Shield:
    """Finds a shield that keeps any agent from making `label` true.

    The label is a formula over the observation, `action`, `reward` and `terminated`. Or it is a
    function of what `step` gives: `lambda obs, reward: ...`. `names` are for the numbers of an
    observation, and `settings` are those of the language's `synthesize`.
    """
    if isinstance(make_env, (gymnasium.Env, str)) or not callable(make_env):
        raise InputError("`make_env` must be a function, such as `lambda: gymnasium.make(name)`")
    interpreter = new_interpreter(seed, engine, threads)
    env = make_env()
    if not isinstance(env, gymnasium.Env):
        raise InputError(f"`make_env` gave a {type(env).__name__}, which is no gymnasium.Env")
    try:
        actions = actions_of(env.action_space)
        signals, flatten = signals_of(env.observation_space, names)
        parts = tuple(signal.name for signal in signals_of(env.observation_space)[0])
        text, outcomes = _outcomes_for(label, signals)
        simulator = _Simulator(env, signals, flatten, outcomes)
        interpreter.host(COMMAND, simulator)
        # Before the system is declared, whose name could be a signal's.
        formula = interpreter.formula(text, False)
        system = declare(interpreter, [*signals, *outcomes], actions)
        ignored = settings.pop("ignore", None) or []
        ignored = [ignored] if isinstance(ignored, str) else list(ignored)
        settings["ignore"] = ignored + [signal.name for signal in outcomes] or None
        found = Result(apply(interpreter, "synthesize", (system, formula), settings))
    finally:
        env.close()

    shield = Shield(
        # In backticks, a signal called `pi` cannot be taken for the number.
        causes=tuple(cause._handle.formula(["pi"]) for cause in found.causes),
        signals=tuple(signals),
        parts=parts,
        actions=actions,
        label="a Python function" if callable(label) else str(text),
        verdict=found.verdict,
        freedom=found.assessment.freedom,
        stopped=found.stopped,
        simulator_steps=found.simulator_steps,
    )
    _warn_of_doubts(shield, simulator)
    return shield


def _warn_of_doubts(shield: Shield, simulator: "_Simulator") -> None:
    if shield.verdict == "unsafe":
        warn(f"this shield does not always hold: {shield.stopped}")
    elif not shield.causes:
        warn(f"this shield forbids nothing: {shield.stopped}")
    if shield.label != "terminated" or not simulator.endings or not simulator.steps:
        return
    best, worst = simulator.endings[1], simulator.steps[0]
    if best > simulator.steps[1]:
        warn(
            f"some episodes end with a reward of {best:g}, the best of all, and the shield forbids "
            f'those endings too\n  to allow them, give label="terminated and reward < {best:g}"'
        )
    if worst < simulator.endings[0]:
        warn(
            f"some steps have a reward of {worst:g}, worse than any ending, and the shield forbids "
            f'only endings\n  to forbid those steps, give label="reward <= {worst:g}"'
        )


_Outcome = Callable[[tuple[Any, ...]], float]


def _outcomes_for(label: Any, signals: Sequence[Signal]) -> tuple[str, dict[Signal, _Outcome]]:
    """The label as a formula, and how to get from a step what it reads beside the observation."""
    if callable(label):
        name = "unwanted"
        while any(signal.name.partition("[")[0] == name for signal in signals):
            name += "_"
        return quoted(name), {Signal(name, "bool"): _judge(label)}
    text = text_of(label, "label")
    read = _core.written_signals(text)
    reward, terminated = OUTCOMES
    is_present = not re.search(r"\b(prev|delay|once|historically|since)\b", text)
    if is_present and ACTION in read and {reward.name, terminated.name} & {*read}:
        warn(
            "in this label `action` is the next one, and not the one that led to `reward` and "
            "`terminated`\n  for that one, write `prev (action == ...)`"
        )
    readers: dict[Signal, _Outcome] = {
        reward: lambda step: float(step[1]),
        terminated: lambda step: bool(step[2]),
    }
    return text, {signal: reader for signal, reader in readers.items() if signal.name in read}


def _places_of(function: Callable[..., Any]) -> tuple[list[int], dict[str, int]]:
    """Which parts of a step it takes by position, and which as keywords."""
    parameters = inspect.signature(function).parameters.values()
    positions: list[int] = []
    keywords = {}
    for position, one in enumerate(parameters):
        if one.kind is one.VAR_POSITIONAL:
            return [*positions, *range(position, len(_PARTS))], {}
        place = _PLACES.get(one.name)
        is_optional = one.default is not one.empty or one.kind is one.VAR_KEYWORD
        if place is None and not is_optional:
            is_short = position < len(_PARTS) and _PARTS[position].startswith(one.name.lstrip("_"))
            if not (is_short or position == 0):
                raise InputError(
                    f"the label's function cannot take `{one.name}`\n"
                    f"  name its parameters among {', '.join(_PARTS)}"
                )
            place = position
        if place is not None and (is_optional or one.kind is one.KEYWORD_ONLY):
            keywords[one.name] = place
        elif place is not None:
            positions.append(place)
    return positions, keywords


def _judge(function: Callable[..., Any]) -> _Outcome:
    positions, keywords = _places_of(function)

    def judge(step: tuple[Any, ...]) -> float:
        named = {name: step[place] for name, place in keywords.items()}
        verdict = function(*(step[place] for place in positions), **named)
        if isinstance(verdict, (bool, np.bool_)):
            return bool(verdict)
        raise InputError(f"the label's function gave {verdict!r}, which is neither True nor False")

    return judge


class _Simulator:
    """Answers the search in place of a child process. At a reset, every outcome is 0."""

    def __init__(
        self,
        env: gymnasium.Env[Any, Any],
        signals: Sequence[Signal],
        flatten: Flatten,
        outcomes: dict[Signal, _Outcome],
    ) -> None:
        self._env = env
        self._signals = signals
        self._flatten = flatten
        self._outcomes = list(outcomes.values())
        #: The lowest and the highest reward of steps that ended an episode, and of the others.
        self.endings: list[float] = []
        self.steps: list[float] = []

    def reset(self, seed: int) -> tuple[list[float], bool, bool]:
        observation, _ = _answer(self._env.reset(seed=seed), "reset", 2)
        return self._state(observation) + [0] * len(self._outcomes), False, False

    def step(self, controls: list[float]) -> tuple[list[float], bool, bool]:
        step = _answer(self._env.step(int(controls[0])), "step", 5)
        observation, reward, terminated, truncated, _ = step
        ends = self.endings if terminated else self.steps
        ends[:] = min([float(reward), *ends]), max([float(reward), *ends])
        state = self._state(observation) + [outcome(step) for outcome in self._outcomes]
        return state, bool(terminated or truncated), bool(truncated and not terminated)

    def _state(self, observation: Any) -> list[float]:
        numbers = self._flatten(observation)
        if not math.isfinite(sum(numbers)):
            for signal, number in zip(self._signals, numbers):
                if not math.isfinite(number):
                    raise InputError(f"the observation has {number} for `{signal.name}`")
        return numbers


def _answer(answer: Any, method: str, size: int) -> tuple[Any, ...]:
    if isinstance(answer, (tuple, list)) and len(answer) == size:
        return tuple(answer)
    raise InputError(f"the environment's `{method}` must give {size} values, as Gymnasium's do")
