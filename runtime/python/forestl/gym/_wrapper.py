"""A shield at work."""

import math
import operator
from typing import Any, SupportsFloat

import gymnasium
import numpy as np
from numpy.typing import NDArray

from .._messages import InputError
from .._options import Engine
from ._shield import Shield
from ._spaces import OUTCOMES, actions_of, signals_of


class Shielded(gymnasium.Wrapper[Any, Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Replaces each action that `shield` forbids by one that it allows, drawn from the seed.

    The `info` of a step gains "shield_replaced", "shield_action", which is the action that was
    taken, and "shield_dead_end", which is true if the shield allowed none.
    """

    def __init__(self, env: gymnasium.Env[Any, Any], shield: Shield, engine: Engine = "jit"):
        if not isinstance(shield, Shield):
            raise InputError(f"`shield` must be a forestl.gym.Shield, not {type(shield).__name__}")
        gymnasium.utils.RecordConstructorArgs.__init__(self, shield=shield, engine=engine)
        gymnasium.Wrapper.__init__(self, env)
        signals, self._flatten = signals_of(env.observation_space)
        parts = [signal.name for signal in signals]
        if lacking := sorted({*shield.parts} - {*parts}):
            raise InputError(f"the shield needs `{lacking[0]}`, which this observation lacks")
        # A longer array may hold anything, but a Dict says what it has gained.
        arrays = {part.partition("[")[0] for part in shield.parts}
        for part in sorted({*parts} - {*shield.parts}):
            if part.partition("[")[0] in arrays:
                raise InputError(f"this observation has `{part}`, which the shield's had not")
        if actions_of(env.action_space) != shield.actions:
            raise InputError(
                f"the shield is for an `action` from {shield.actions[0]} to {shield.actions[-1]}, "
                f"but this environment has {env.action_space}"
            )
        self.shield = shield
        self._controller = shield._compile(engine)
        places = {one.name: parts.index(part) for one, part in zip(shield.signals, shield.parts)}
        places.update((one.name, place) for place, one in enumerate(OUTCOMES, len(parts)))
        self._places = [places[name] for name in self._controller.inputs()]
        self._inputs: list[float] | None = None
        self._seeds = np.random.default_rng()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        observation, info = self.env.reset(seed=seed, options=options)
        # A stream of its own, so that the environment draws just as it would without a shield.
        if seed is not None:
            self._seeds = np.random.default_rng([seed, 1])
        self._controller.reset(int(self._seeds.integers(2**63)))
        self._observe(observation, 0.0, False)
        return observation, info

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        try:
            proposed = operator.index(action)
        except TypeError:
            proposed = None
        if proposed is None or proposed not in self.shield.actions:
            raise InputError(f"`action` is {action!r}, which is not in {self.action_space}")
        chosen, is_allowed = self._controller.filter(self._present_inputs(), proposed)
        taken = int(chosen)
        observation, reward, terminated, truncated, info = self.env.step(
            action if taken == proposed else taken
        )
        self._observe(observation, reward, terminated)
        info = {
            **info,
            "shield_replaced": taken != proposed,
            "shield_action": taken,
            "shield_dead_end": not is_allowed,
        }
        return observation, reward, terminated, truncated, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions the shield allows now. At a dead end all, since an agent must take one."""
        allowed = np.empty(len(self.shield.actions), dtype=np.bool_)
        if not self._controller.mask(self._present_inputs(), allowed):
            allowed[:] = True
        return allowed

    def _present_inputs(self) -> list[float]:
        if self._inputs is None:
            raise gymnasium.error.ResetNeeded("call `reset` before `step` or `action_masks`")
        # A cause that compares a NaN does not hold, so the shield would allow everything.
        if any(map(math.isnan, self._inputs)):
            name = self._controller.inputs()[[*map(math.isnan, self._inputs)].index(True)]
            raise InputError(f"the observation has nan for `{name}`, which the shield reads")
        return self._inputs

    def _observe(self, observation: Any, reward: SupportsFloat, terminated: bool) -> None:
        numbers = self._flatten(observation)
        numbers += (float(reward), bool(terminated))
        self._inputs = [numbers[place] for place in self._places]
