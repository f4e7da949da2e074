"""A greenhouse as an outside simulator: a Gymnasium-style environment and the loop that serves it.

To use another environment, keep `serve`, and map its observation and action to the names that the
system declares. For a real Gymnasium environment, `forestl.gym` does all this for you.
"""

import json
import random
import sys
from typing import Any

Observation = dict[str, float]
Action = dict[str, Any]
Info = dict[str, Any]


class Greenhouse:
    """The heater warms the air, an open vent cools it, and the sun does as it likes."""

    def __init__(self) -> None:
        self.random = random.Random()
        self.temperature = 0.0

    def reset(
        self, *, seed: int | None = None, options: Info | None = None
    ) -> tuple[Observation, Info]:
        if seed is not None:
            self.random.seed(seed)
        self.temperature = self.random.uniform(18, 24)
        return self.observe(), {}

    def step(self, action: Action) -> tuple[Observation, float, bool, bool, Info]:
        heating = 2.0 * action["heater"]
        cooling = 2.5 if action["vent"] == "open" else 0.0
        sun = self.random.uniform(0, 1)
        self.temperature = min(40.0, max(5.0, self.temperature + heating - cooling + sun))
        return self.observe(), 0.0, False, False, {}

    def observe(self) -> Observation:
        return {"temperature": self.temperature}


def serve(environment: Any) -> None:
    for line in sys.stdin:
        request = json.loads(line)
        terminated = truncated = False
        if request["request"] == "reset":
            observation, _ = environment.reset(seed=request["seed"])
        else:
            observation, _, terminated, truncated, _ = environment.step(request["controls"])
        # After either, an environment must be reset before it takes another step.
        answer = {
            "state": observation,
            "done": bool(terminated or truncated),
            "truncated": bool(truncated and not terminated),
        }
        # NumPy's arrays and numbers, such as float32, are no JSON until they are made Python's.
        print(json.dumps(answer, default=lambda value: value.tolist()), flush=True)


if __name__ == "__main__":
    serve(Greenhouse())
