"""What Python costs: `forestl.eval` beside the C++ library, and a step beside one unshielded.

    overhead.py build/bin/forestl_eval_baseline

Each figure is the least of several runs, taken in turns.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
import pandas as pd

import forestl.gym

ROWS = 10_000_000
FORMULA = "once[0,20] (x > 0.9) and historically[0,5] (y < 0.8)"
TIMED = "with a time index and a duration"
STEPS = 50_000
RUNS = 7


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare_eval(baseline: str) -> None:
    chance = np.random.default_rng(1)
    plain = pd.DataFrame({"x": chance.random(ROWS), "y": chance.random(ROWS)})
    frames = {
        "two columns": plain,
        TIMED: plain.set_axis(pd.date_range("2024", periods=ROWS, freq="s")),
        "in 1000 traces": plain.assign(trace=np.arange(ROWS) // (ROWS // 1000)),
    }
    ours: dict[str, list[float]] = {name: [] for name in frames}
    theirs = []
    for _ in range(RUNS):
        printed = subprocess.check_output([baseline, str(ROWS), FORMULA], text=True)
        theirs.append([float(word) for word in printed.split()[:2]])
        for name, frame in frames.items():
            formula = FORMULA.replace("20]", "20s]") if name == TIMED else FORMULA
            ours[name].append(seconds(lambda: forestl.eval(frame, formula)))
    filling, evaluating = min(theirs, key=sum)
    print(f"C++: {filling:.3f} s to fill the table, {evaluating:.3f} s for the verdicts")
    for name, times in ours.items():
        best = min(times)
        print(f"Python, {name}: {best:.3f} s, {best / (filling + evaluating):.2f} times")


def compare_steps() -> None:
    def make() -> gymnasium.Env[Any, Any]:
        return gymnasium.make("CartPole-v1")

    shielded = forestl.gym.Shielded(make(), forestl.gym.synthesize(make))

    def drive(env: gymnasium.Env[Any, Any], actions: list[int]) -> list[dict[str, Any]]:
        infos = []
        for step, action in enumerate(actions):
            if step % 500 == 0:
                env.reset(seed=step)
            infos.append(env.step(action)[4])
        return infos

    proposed = np.random.default_rng(1).integers(2, size=STEPS).tolist()
    taken = [info["shield_action"] for info in drive(shielded, proposed)]
    bare = make()
    times = [
        (seconds(lambda: drive(bare, taken)), seconds(lambda: drive(shielded, proposed)))
        for _ in range(RUNS)
    ]
    without, within = (min(column) / STEPS * 1e6 for column in zip(*times))
    print(f"a step: {without:.1f} µs bare, {within:.1f} µs shielded")


if __name__ == "__main__":
    compare_eval(sys.argv[1])
    compare_steps()
