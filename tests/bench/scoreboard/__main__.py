"""Runs the main job on problems that it was not built for, and prints a table for each kind."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

import logs
import plants
from program import Program

Problem = TypeVar("Problem")


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments() -> argparse.Namespace:
    bench = Path(__file__).resolve().parent.parent
    parser = argparse.ArgumentParser("./dev score", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="only these plants and log tasks")
    add("--plants", type=Path, default=bench / "plants", metavar="FOLDER",
        help="of .stl files, each with one system and the label `bad`")
    add("--logs", type=Path, metavar="FOLDER", help="of log tasks, each in a folder of its own")
    add("--folds", type=positive, metavar="N",
        help="only the logs, and by cross-validation inside their training files")
    add("--method", choices=["synthesize", "refine"], default="synthesize")
    add("--seeds", type=positive, default=5, metavar="N", help="for each plant (default: 5)")
    add("--threads", type=positive, default=1, metavar="N", help="for each search (default: 1)")
    add("--cap", type=positive, default=120, metavar="SECONDS",
        help="for each search, and again for the trials of its result (default: 120)")
    add("--jobs", type=positive, metavar="N",
        help="rows at a time (default: as many as the cores allow, given --threads)")
    add("--program", type=Path, default=bench.parent.parent / "build/bin/forestl", metavar="PATH")
    return parser.parse_args()


def print_table(headings: list[str], row: Callable[[Problem], list[str]],
                problems: Sequence[Problem], jobs: int) -> None:
    def print_row(cells: list[str]) -> None:
        cells = cells + [""] * (len(headings) - len(cells))
        texts = ("".join(c if c.isprintable() else "?" for c in cell) for cell in cells)
        print("|", " | ".join(text.replace("|", "\\|") for text in texts), "|", flush=True)

    if not problems:
        return
    print_row(headings)
    print_row(["---"] * len(headings))
    pool = ThreadPoolExecutor(jobs)
    try:
        for cells in pool.map(row, problems):
            print_row(cells)
    finally:
        pool.shutdown(cancel_futures=True)
    print()


def main() -> None:
    arguments = parse_arguments()
    if not os.access(arguments.program, os.X_OK):
        raise ValueError(f"{arguments.program} is not a program")
    program = Program(arguments.program.resolve(), arguments.cap, arguments.threads)
    jobs = arguments.jobs or max(1, len(os.sched_getaffinity(0)) // arguments.threads)
    if arguments.folds and (arguments.folds < 2 or not arguments.logs):
        raise ValueError("--folds takes 2 or more, and needs --logs")
    files = [] if arguments.folds else plants.find(arguments.plants)
    tasks = logs.find(arguments.logs) if arguments.logs else []
    if names := set(arguments.names):
        if unknown := names - {file.stem for file in files} - {task.name for task in tasks}:
            raise ValueError(f"no plant or log task is called {', '.join(sorted(unknown))}")
        files = [file for file in files if file.stem in names]
        tasks = [task for task in tasks if task.name in names]
    print_table(plants.HEADINGS,
                lambda file: plants.row(program, file, arguments.method, arguments.seeds),
                files, jobs)
    if arguments.folds:
        print_table(logs.FOLD_HEADINGS,
                    lambda task: logs.cross_validated_row(program, task, arguments.folds),
                    tasks, jobs)
    else:
        print_table(logs.HEADINGS, lambda task: logs.row(program, task), tasks, jobs)
    if not arguments.logs:
        print("score: for the table of logs, name their folder with --logs", file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as fault:
        print(f"score: {fault}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
