#!/usr/bin/env python3
"""Prints the table of docs/control.md: `synthesize` beside `refine`, over many seeds.

Usage: tests/bench/controllers.py [SEEDS [STUDY...]]    from the root of a built checkout
"""

import json
import os
import random
import resource
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass

PROGRAM = os.environ.get("FORESTL", "build/bin/forestl")
SIDE = 8
HOLES = 5
STEPS = 100
HEADINGS = [(-1, 0), (0, 1), (1, 0), (0, -1)]
VEERS = {-1: 0.1, 0: 0.8, 1: 0.1}

Cell = tuple[int, int]
CELLS: list[Cell] = [(row, column) for row in range(SIDE) for column in range(SIDE)]


@dataclass
class Study:
    module: str
    problem: str
    search: str = ""
    finite: bool = False
    largest: float = 1  # The freedom that is reported as 1.


@dataclass
class Run:
    violations: int
    causes: int
    freedom: float
    proved: bool
    seconds: float


def landings(cell: Cell, move: int) -> list[tuple[Cell, float]]:
    def inside(index: int) -> int:
        return min(max(index, 0), SIDE - 1)

    steps = [(HEADINGS[(move + veer) % 4], chance) for veer, chance in VEERS.items()]
    return [((inside(cell[0] + down), inside(cell[1] + right)), p) for (down, right), p in steps]


def largest_safe_freedom(holes: list[Cell]) -> float:
    """Of the controller that allows every move that keeps the walker safe for ever; 0 if none."""
    safe = set(CELLS) - set(holes)
    while True:
        moves = {
            cell: [m for m in range(4) if all(to in safe for to, _ in landings(cell, m))]
            for cell in safe
        }
        if all(moves.values()):
            break
        safe = {cell for cell in safe if moves[cell]}
    chances = {(0, 0): 1.0} if (0, 0) in safe else {}
    freedom = 0.0
    for _ in range(STEPS):
        after: dict[Cell, float] = defaultdict(float)
        for cell, chance in chances.items():
            freedom += chance * len(moves[cell]) / 4 / STEPS
            for move in moves[cell]:
                for to, share in landings(cell, move):
                    after[to] += chance * share / len(moves[cell])
        chances = after
    return freedom


def study(name: str, seed: int) -> Study:
    if name == "robot":
        return Study("robot", "Robot, in_danger", ", robot_search", finite=True)
    if name != "ice":
        system = "Traffic" if name == "traffic" else "Traffic(inflow = 10)"
        return Study("traffic", f"{system}, congested", ", traffic_search")
    maps = random.Random(seed)
    while True:
        holes = maps.sample(CELLS[1:], HOLES)
        if largest := largest_safe_freedom(holes):
            label = " or ".join(f"at_cell{hole}" for hole in holes)
            return Study("ice", f"Ice, {label}", finite=True, largest=largest)


def run(case: Study, method: str, seed: int) -> Run:
    # The paper's exhaustive search would take minutes a map at two operators.
    limit = ", operators = 0..1" if method == "refine" and not case.search else ""
    proof = f"verify({case.problem}, found.controller).safe" if case.finite else "false"
    with tempfile.NamedTemporaryFile("w", suffix=".stl") as script:
        script.write(
            f"import {case.module}\n"
            f"let found = {method}({case.problem}{case.search}{limit})\n"
            f"print(len(found.causes), assess({case.problem}, found.controller), {proof})\n"
        )
        script.flush()
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        command = [PROGRAM, "run", script.name, "--json", "--quiet", "--seed", str(seed)]
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    causes, fresh, proved = map(json.loads, output.splitlines())
    result = Run(fresh["violations"], causes, fresh["freedom"] / case.largest, proved, seconds)
    print(case.problem[:20], method, seed, result, file=sys.stderr)
    return result


def spread(values: list[float], form: str) -> str:
    return f"{statistics.median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def main() -> None:
    seeds = range(1, 1 + (int(sys.argv[1]) if len(sys.argv) > 1 else 20))
    print("| system | method | clean | proved | causes | freedom | CPU seconds |")
    print("| --- " * 7 + "|")
    for name in sys.argv[2:] or ["traffic", "congested", "robot", "ice"]:
        for method in ["synthesize", "refine"]:
            runs = [run(study(name, seed), method, seed) for seed in seeds]
            cells = [
                name,
                f"`{method}`",
                f"{sum(each.violations == 0 for each in runs)} of {len(runs)}",
                str(sum(each.proved for each in runs)) if study(name, 1).finite else "",
                spread([each.causes for each in runs], "g"),
                spread([each.freedom for each in runs], ".3f"),
                spread([each.seconds for each in runs], ".1f"),
            ]
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
