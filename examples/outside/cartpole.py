"""CartPole as an outside simulator, with the constants and limits of Gymnasium's CartPole-v1.

The equations are those of Barto, Sutton and Anderson (1983). It serves this system:

    system CartPole {
      period 20ms
      state x, v, angle, spin: real
      control push: {0, 1}
      command ["python3", here("outside/cartpole.py")]
    }

A trace ends when the pole falls or the cart leaves the track. Gymnasium also cuts an episode off
after 500 steps; here `steps` does that.
"""

import json
import math
import random
import sys

GRAVITY = 9.8
CART_MASS = 1.0
POLE_MASS = 0.1
HALF_LENGTH = 0.5
FORCE = 10.0
PERIOD = 0.02
MOST_X = 2.4
MOST_ANGLE = math.radians(12)

State = dict[str, float]


def reset(seed: int) -> State:
    chance = random.Random(seed)
    return {name: chance.uniform(-0.05, 0.05) for name in ("x", "v", "angle", "spin")}


def step(state: State, push: int) -> State:
    """One Euler step."""
    mass = CART_MASS + POLE_MASS
    moment = POLE_MASS * HALF_LENGTH
    sin, cos = math.sin(state["angle"]), math.cos(state["angle"])
    drive = ((FORCE if push == 1 else -FORCE) + moment * state["spin"] ** 2 * sin) / mass
    turn = (GRAVITY * sin - cos * drive) / (HALF_LENGTH * (4 / 3 - POLE_MASS * cos**2 / mass))
    return {
        "x": state["x"] + PERIOD * state["v"],
        "v": state["v"] + PERIOD * (drive - moment * turn * cos / mass),
        "angle": state["angle"] + PERIOD * state["spin"],
        "spin": state["spin"] + PERIOD * turn,
    }


def serve() -> None:
    state: State = {}
    for line in sys.stdin:
        request = json.loads(line)
        if request["request"] == "reset":
            state = reset(request["seed"])
        else:
            state = step(state, request["controls"]["push"])
        has_fallen = abs(state["x"]) > MOST_X or abs(state["angle"]) > MOST_ANGLE
        print(json.dumps({"state": state, "done": has_fallen}), flush=True)


if __name__ == "__main__":
    serve()
