"""A greenhouse as an outside simulator: a Gymnasium-style environment and the loop that serves it.

To use another environment, keep `serve`, and map its observation and action to the names that the
system declares.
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

    def reset(self, seed: int) -> tuple[Observation, Info]:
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


def serve(environment: Greenhouse) -> None:
    for line in sys.stdin:
        request = json.loads(line)
        if request["request"] == "reset":
            observation = environment.reset(seed=request["seed"])[0]
        else:
            observation = environment.step(request["controls"])[0]
        print(json.dumps({"state": observation}), flush=True)


if __name__ == "__main__":
    serve(Greenhouse())
