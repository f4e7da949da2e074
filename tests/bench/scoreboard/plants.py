"""A row of the plants' table: a controller for each seed, then agents that try to get past it."""

import json
import re
import statistics
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from program import Program, Usage, quoted, signal_name

STEPS = 2000
TRACES = 100  # For each agent.
MOST_CONSTANTS = 5
HALF_PERIODS = [1, 2, 5, 20, 100]
AGENTS = ["random", "constant", "periodic"]
HEADINGS = ["plant", "clean", "proved", "causes", "freedom", "CPU s", "wall s", "peak MiB",
            *AGENTS, "hostile", "remarks"]

Controls = dict[str, list[str]]  # The values of each, in order, as the language writes them.


@dataclass
class Plant:
    imported: str  # The statement that declares the rest.
    system: str
    search: str


@dataclass
class Trial:
    """Of one seed. A measure is missing where the run did not get that far."""

    usage: Usage
    remarks: list[str] = field(default_factory=list)
    is_proved: bool = False
    causes: int | None = None
    freedom: float | None = None
    violated: dict[str, float] = field(default_factory=dict)  # Worst share of traces, by agent.
    is_broken: bool | None = None  # By the hostile agents.

    def is_clean(self) -> bool:
        return self.is_broken is False and all(self.violated.get(agent) == 0 for agent in AGENTS)


def find(folder: Path) -> list[Path]:
    files = sorted(file for file in folder.iterdir() if file.suffix == ".stl")
    if not files:
        raise ValueError(f"{folder} has no .stl file")
    return files


def read_plant(file: Path) -> Plant | None:
    text = file.read_text(encoding="utf-8-sig", errors="replace")
    declared = re.findall(r"(?m)^\s*(let|system|search)\s+(\w+)", text)
    systems = [name for kind, name in declared if kind == "system"]
    if re.search(r"(?m)^let\s+plant\b", text):
        systems = ["plant"]
    search = ", settings" if re.search(r"(?m)^(let|search)\s+settings\b", text) else ""
    imported = f"import {quoted(file.resolve())}\n"
    return Plant(imported, systems[0], search) if len(systems) == 1 else None


def controls_of(program: Program, plant: Plant) -> Controls | str:
    """Or else what went wrong. The values are those that many first steps draw."""
    named = program.run_script(plant.imported, f"print({plant.system}.controls)\n")
    if not named.values:
        return named.fault or "capped"
    names = named.values[0]
    if not names:
        return "it has no control"
    sample = f"simulate({plant.system}, traces = 10_000, steps = 1)"
    drawn = program.run_script(
        plant.imported, f"let first_steps = {sample}\n"
        + "".join(f"print(column(first_steps, {quoted(name)}))\n" for name in names))
    if len(drawn.values) < len(names):
        return drawn.fault or "capped"
    return {
        name: [quoted(one) if isinstance(one, str) else json.dumps(one)
               for one in sorted(set(values))]
        for name, values in zip(names, drawn.values)
    }


def policies(controls: Controls) -> list[tuple[str, dict[str, str]]]:
    """Each agent's kind, and its rule for each control."""
    agents: list[tuple[str, dict[str, str]]] = []
    for level in range(MOST_CONSTANTS):
        share = level / (MOST_CONSTANTS - 1)
        agents.append(("constant", {name: values[round(share * (len(values) - 1))]
                                    for name, values in controls.items()}))
    # With a stagger of 1, neighbouring controls are at opposite ends.
    for stagger in (0, 1):
        for phase in (0, 1):
            agents.append(("constant", {name: values[-((i * stagger + phase) % 2)]
                                        for i, (name, values) in enumerate(controls.items())}))
        for half in HALF_PERIODS:
            agents.append(("periodic", {
                name: f"if (floor(`step` / {half}) + {i * stagger}) % 2 == 0 "
                      f"then {values[0]} else {values[-1]}"
                for i, (name, values) in enumerate(controls.items())}))
    return [agent for i, agent in enumerate(agents) if agent not in agents[:i]]


def try_agents(program: Program, plant: Plant, controls: Controls, causes: str, seed: int,
               trial: Trial) -> None:
    agents = policies(controls)
    call = f"assess({plant.system}, bad, shield_on_trial, traces = {TRACES}, steps = {STEPS}"
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".stl") as module:
        # In a module of their own, no name of the plant can capture a signal of the causes.
        module.write(f"# Forestl formulas, format 1\nformula causes_on_trial = {causes}\n")
        module.flush()
        shield = (f"import {quoted(module.name)}\n"
                  f"let shield_on_trial = controller({plant.system}, causes_on_trial)\n")
        script = f"{shield}print({call}))\n"
        for number, (_, rules) in enumerate(agents):
            lines = "".join(f"  {signal_name(name)} = {rule}\n" for name, rule in rules.items())
            script += f"policy agent_{number} {{\n{lines}}}\n"
            script += f"print({call}, policy = agent_{number}))\n"
        # A seed that no search has, so that these traces are fresh.
        outcome = program.run_script(plant.imported, script, seed + 2**32)
        # In a run of its own, so that slow agents cannot use up its time.
        hostile = f'assess({plant.system}, bad, shield_on_trial, agents = "hostile")'
        attack = program.run_script(plant.imported, f"{shield}print({hostile})\n", seed + 2**32)
    if attack.capped or attack.fault:
        trial.remarks.append(attack.fault or "attack capped")
    if attack.values:
        is_broken = attack.values[0]["violating_traces"] > 0
        # An attack that was cut short counts only if it broke the controller.
        if is_broken or not attack.capped:
            trial.is_broken = is_broken
    if outcome.capped or outcome.fault:
        trial.remarks.append(outcome.fault or "trials capped")
    if outcome.values:
        trial.freedom = outcome.values[0]["freedom"] ** (1 / len(controls))
    kinds = ["random"] + [kind for kind, _ in agents]
    for kind in AGENTS:
        shares = [result["violating_traces"] / TRACES
                  for its_kind, result in zip(kinds, outcome.values) if its_kind == kind]
        # An agent that never ran could have broken it, so only a violation counts without it.
        if len(shares) == kinds.count(kind) or any(shares):
            trial.violated[kind] = max(shares)


def run_trial(program: Program, plant: Plant, controls: Controls, method: str, seed: int) -> Trial:
    search = program.run_script(
        plant.imported, f"print({method}({plant.system}, bad{plant.search}))\n", seed)
    trial = Trial(search.usage)
    if search.capped:
        trial.remarks.append("capped" if search.values else "capped with no result")
    if search.fault:
        trial.remarks.append(search.fault)
    if search.warned:
        trial.remarks.append("a warning")
    if search.values:
        found = search.values[-1]
        trial.is_proved = found.get("verdict") == "safe"
        trial.causes = len(found["causes"])
        try_agents(program, plant, controls, found["formula"], seed, trial)
    return trial


def spread(values: list[float], form: str) -> str:
    if not values:
        return ""
    low, middle, high = (format(value, form)
                         for value in (min(values), statistics.median(values), max(values)))
    return middle if low == high else f"{middle} ({low} to {high})"


def attacks(trials: list[Trial]) -> str:
    if broken := sum(trial.is_broken is True for trial in trials):
        return f"broken ({broken})"
    return "unbroken" if any(trial.is_broken is False for trial in trials) else ""


def row(program: Program, file: Path, method: str, seeds: int) -> list[str]:
    plant = read_plant(file)
    controls = controls_of(program, plant) if plant else "it needs one system, or `let plant`"
    if plant is None or isinstance(controls, str):
        return [file.stem, f"0 of {seeds}"] + [""] * (len(HEADINGS) - 3) + [str(controls)]
    trials = [run_trial(program, plant, controls, method, seed) for seed in range(1, seeds + 1)]
    worst = [[trial.violated[kind] for trial in trials if kind in trial.violated]
             for kind in AGENTS]
    remarks = Counter(remark for trial in trials for remark in trial.remarks)
    return [
        file.stem,
        f"{sum(trial.is_clean() for trial in trials)} of {seeds}",
        "" if method == "refine" else f"{sum(trial.is_proved for trial in trials)} of {seeds}",
        spread([trial.causes for trial in trials if trial.causes is not None], "g"),
        spread([trial.freedom for trial in trials if trial.freedom is not None], ".3f"),
        spread([trial.usage.cpu_seconds for trial in trials], ".1f"),
        spread([trial.usage.wall_seconds for trial in trials], ".1f"),
        f"{max(trial.usage.peak_mebibytes for trial in trials):.0f}",
        *(f"{max(shares):.0%}" if shares else "" for shares in worst),
        attacks(trials),
        "; ".join(f"{remark} ({count})" for remark, count in remarks.items()),
    ]
