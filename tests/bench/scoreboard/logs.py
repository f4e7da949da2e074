"""A row of the logs' table: `forestl mine` with its defaults, scored on files that it never saw."""

import re
import sys
import tempfile
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

from program import Program

HEADINGS = ["task", "always true", "test F1", "causes", "terms", "CPU s", "warned", "remarks"]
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


def row(program: Program, task: Task) -> list[str]:
    def without_result(remark: str) -> list[str]:
        return [task.name] + [""] * (len(HEADINGS) - 2) + [remark]

    with tempfile.TemporaryDirectory() as scratch:
        train, test = task.files(task.train), task.files(task.test)
        if task.split and len(train) == 1:
            train, test = split_rows(train[0], task.split, Path(scratch))
        if not train or not test:
            return without_result(f"no {'test' if train else 'training'} file")
        outcome = program.run(["mine", *map(str, train), "--label", task.label,
                               "--test", *map(str, test), *task.flags])
    if not outcome.values or "test" not in outcome.values[0]:
        return without_result(outcome.fault or "capped with no result")
    found = outcome.values[0]
    return [
        task.name,
        f"{found['test']['always_true']:.3f}",
        f"{found['test']['f_beta']:.3f}",
        str(len(found["causes"])),
        str(count_terms(found["formula"])),
        f"{outcome.usage.cpu_seconds:.1f}",
        "yes" if found["warnings"] else "no",
        "capped" if outcome.capped else "",
    ]
