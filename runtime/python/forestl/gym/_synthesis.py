"""Synthesis on an environment."""

import inspect
import math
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
from ._spaces import OUTCOMES, Flatten, Signal, actions_of, signals_of
from ._system import COMMAND, declare, quoted

#: What `step` gives, by the names under which a label's function may ask for it.
_PLACES = {"observation": 0, "obs": 0, "reward": 1, "terminated": 2, "truncated": 3, "info": 4}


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
        causes=tuple(str(cause.formula) for cause in found.causes),
        signals=tuple(signals),
        actions=actions,
        label="a Python function" if callable(label) else str(text),
        verdict=found.verdict,
        freedom=found.assessment.freedom,
        stopped=found.stopped,
        simulator_steps=found.simulator_steps,
    )
    if shield.verdict == "unsafe":
        warn(f"this shield does not always hold: {shield.stopped}")
    if text == "terminated" and simulator.best_ending > simulator.best_step:
        warn(
            f"some episodes end with a reward of {simulator.best_ending:g}, the best of all, and "
            "the shield forbids those endings too\n"
            f'  to allow them, give label="terminated and reward < {simulator.best_ending:g}"'
        )
    return shield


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
    readers: dict[Signal, _Outcome] = {
        reward: lambda step: float(step[1]),
        terminated: lambda step: bool(step[2]),
    }
    return text, {signal: reader for signal, reader in readers.items() if signal.name in read}


def _judge(function: Callable[..., Any]) -> _Outcome:
    """Its parameters go by name if all have one of the usual, and else by their place."""
    parameters = inspect.signature(function).parameters.values()
    asked = [
        one.name
        for one in parameters
        if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD) and one.default is one.empty
    ]
    places: Sequence[int] = range(len(asked))
    if any(one.kind is one.VAR_POSITIONAL for one in parameters):
        places = range(5)
    elif all(name in _PLACES for name in asked):
        places = [_PLACES[name] for name in asked]
    if not 0 < len(places) <= 5 or any(_PLACES.get(n, p) != p for n, p in zip(asked, places)):
        raise InputError(
            f"the label's function cannot take ({', '.join(asked)})\n"
            "  it may take observation, reward, terminated, truncated and info"
        )

    def judge(step: tuple[Any, ...]) -> float:
        verdict = function(*(step[place] for place in places))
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
        #: The highest rewards of steps that ended an episode, and of others.
        self.best_ending = self.best_step = -math.inf

    def reset(self, seed: int) -> tuple[list[float], bool, bool]:
        observation, _ = _answer(self._env.reset(seed=seed), "reset", 2)
        return self._state(observation) + [0] * len(self._outcomes), False, False

    def step(self, controls: list[float]) -> tuple[list[float], bool, bool]:
        step = _answer(self._env.step(int(controls[0])), "step", 5)
        observation, reward, terminated, truncated, _ = step
        if terminated:
            self.best_ending = max(self.best_ending, float(reward))
        else:
            self.best_step = max(self.best_step, float(reward))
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
