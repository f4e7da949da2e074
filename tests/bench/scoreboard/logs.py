"""A row of the logs' table: `forestl mine` with its defaults, scored on files that it never saw."""

import re
import sys
import tempfile
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean

import folds
from program import Outcome, Program

HEADINGS = ["task", "always true", "test F1", "causes", "terms", "CPU s", "events caught",
            "false alarms", "warned", "remarks"]
FOLD_HEADINGS = ["task", "F1", "in each fold", "causes", "terms", "CPU s", "remarks"]
TABLE = "tasks.toml"


@dataclass
class Task:
    """tasks.toml explains the fields."""

    name: str
    folder: Path
    label: str
    train: list[str] = field(default_factory=lambda: ["train*"])
    test: list[str] = field(default_factory=lambda: ["test*"])
    split: int = 0
    flags: list[str] = field(default_factory=list)

    def files(self, patterns: list[str]) -> list[Path]:
        return [file for pattern in patterns for file in sorted(self.folder.glob(pattern))]


def read_tasks(table: Path, root: Path) -> dict[str, Task]:
    try:
        return {
            name: Task(name, root / entry.pop("folder", name), **entry)
            for name, entry in tomllib.loads(table.read_text(encoding="utf-8-sig")).items()
        }
    except (AttributeError, TypeError, ValueError) as fault:
        raise ValueError(f"{table}: {fault}") from fault


def find(root: Path) -> list[Task]:
    root = root.resolve()
    folders = {entry for entry in root.iterdir() if entry.is_dir()}
    known = read_tasks(Path(__file__).parent / TABLE, root)
    tasks = {name: task for name, task in known.items() if task.folder in folders}
    if (root / TABLE).exists():
        tasks |= read_tasks(root / TABLE, root)
    if not tasks:
        raise ValueError(f"{root} has no known task; describe yours in {root / TABLE}")
    for folder in sorted(folders - {task.folder for task in tasks.values()}):
        print(f"score: {folder} is left out, as no {TABLE} describes it", file=sys.stderr)
    return list(tasks.values())


def split_rows(file: Path, rows: int, scratch: Path) -> tuple[list[Path], list[Path]]:
    header, *lines = file.read_bytes().splitlines(keepends=True)
    (scratch / "train.csv").write_bytes(b"".join([header, *lines[:rows]]))
    (scratch / "test.csv").write_bytes(b"".join([header, *lines[rows:]]))
    return [scratch / "train.csv"], [scratch / "test.csv"]


def count_terms(formula: str) -> int:
    """Each term has one comparison."""
    return len(re.findall(r"[<>]=?|[=!]=", re.sub(r'`[^`]*`|"(?:\\.|[^"])*"', "", formula)))


def sides(task: Task, scratch: Path) -> tuple[list[Path], list[Path]]:
    train, test = task.files(task.train), task.files(task.test)
    if task.split and len(train) == 1:
        return split_rows(train[0], task.split, scratch)
    return train, test


def mine(program: Program, task: Task, train: list[Path], test: list[Path]) -> Outcome | str:
    """Gives what went wrong, if there is no score."""
    if not train or not test:
        return f"no {'test' if train else 'training'} file"
    outcome = program.run(["mine", *map(str, train), "--label", task.label,
                           "--test", *map(str, test), *task.flags])
    if not outcome.values or "test" not in outcome.values[0]:
        return outcome.fault or "capped with no result"
    return outcome


def without_result(task: Task, headings: list[str], remark: str) -> list[str]:
    return [task.name] + [""] * (len(headings) - 2) + [remark]


def row(program: Program, task: Task) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        outcome = mine(program, task, *sides(task, Path(scratch)))
    if isinstance(outcome, str):
        return without_result(task, HEADINGS, outcome)
    found = outcome.values[0]
    events = found["test"].get("events")  # An older program has none.
    rate = events and events["false_alarms_per_hour"]
    hourly = f" ({float(f'{rate:.2g}'):g} an hour)" if rate else ""
    return [
        task.name,
        f"{found['test']['always_true']:.3f}",
        f"{found['test']['f_beta']:.3f}",
        str(len(found["causes"])),
        str(count_terms(found["formula"])),
        f"{outcome.usage.cpu_seconds:.1f}",
        f"{events['caught']} of {events['total']}" if events else "",
        f"{events['false_alarms']}{hourly}" if events else "",
        "yes" if found["warnings"] else "no",
        "capped" if outcome.capped else "",
    ]


def cross_validated_row(program: Program, task: Task, count: int) -> list[str]:
    """The test files are not read. F1 is of the steps of all folds together; the rest are means."""
    outcomes = []
    with tempfile.TemporaryDirectory() as scratch:
        train, _ = sides(task, Path(scratch))
        for number in range(count):
            fold = folds.write(train, count, number, Path(scratch))
            outcome = mine(program, task, fold.train, fold.test)
            if isinstance(outcome, str):
                return without_result(task, FOLD_HEADINGS, outcome)
            outcomes.append(outcome)
    found = [outcome.values[0] for outcome in outcomes]
    tp, fp, fn = (sum(one["test"][name] for one in found) for name in ("tp", "fp", "fn"))
    return [
        task.name,
        f"{2 * tp / max(2 * tp + fp + fn, 1):.3f}",
        " ".join(f"{one['test']['f_beta']:.2f}" for one in found),
        f"{mean(len(one['causes']) for one in found):.1f}",
        f"{mean(count_terms(one['formula']) for one in found):.1f}",
        f"{mean(outcome.usage.cpu_seconds for outcome in outcomes):.1f}",
        "capped" if any(outcome.capped for outcome in outcomes) else "",
    ]
