#!/usr/bin/env python3
"""Runs the commands of a transcript, and compares what they give with what a release gave.

    replay.py PROGRAM ENGINE TRANSCRIPT [--record]

A transcript is a list of shell commands, each with its standard output below it and, unless it is
0, its exit status as `[status N]`. They run one after another in a copy of files/. The mark before
a command says what later releases must keep:

    $   the output, byte for byte
    =   each JSON field and its value; more fields may come
    ~   each JSON field and its type; the values may get better
    !   the exit status alone

With --record, PROGRAM is the release, and its answers are written into the transcript.
"""

import argparse
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class Step:
    remarks: str
    mark: str
    command: str
    output: str
    status: int

    def written(self) -> str:
        output = "".join(f"  {line}".rstrip(" ") + "\n" for line in self.output.splitlines())
        status = f"[status {self.status}]\n" if self.status else ""
        return f"{self.remarks}{self.mark} {self.command}\n{output}{status}"


def read_steps(text: str) -> list[Step]:
    form = r"((?:\n?#.*\n)*)([$=~!]) (.*)\n((?:  .*\n|\n(?!#))*)(?:\[status (\d+)\]\n)?"
    steps = [
        Step(remarks, mark, command, re.sub(r"(?m)^  ", "", output), int(status or 0))
        for remarks, mark, command, output, status in re.findall(form, text)
    ]
    assert steps and "".join(step.written() for step in steps) == text, "malformed transcript"
    return steps


def shortened(value: Any) -> Any:
    """Where only types count, the first item of a list stands for all."""
    if isinstance(value, dict):
        return {name: shortened(field) for name, field in value.items()}
    return [shortened(item) for item in value[:1]] if isinstance(value, list) else value


def losses(old: Any, new: Any, exact: bool, path: str) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for name, field in old.items():
            if name in new:
                yield from losses(field, new[name], exact, f"{path}.{name}")
            else:
                yield f"{path}.{name} is gone"
    elif isinstance(old, list) and isinstance(new, list) and (len(old) == len(new) or not exact):
        for i, (before, after) in enumerate(zip(old, new)):
            yield from losses(before, after, exact, f"{path}[{i}]")
    elif type(old) is not type(new) or (exact and old != new):
        yield f"{path} was {old!r} and is {new!r}"


def faults(step: Step, done: subprocess.CompletedProcess[str]) -> list[str]:
    if done.returncode != step.status:
        return [f"the status was {step.status} and is {done.returncode}", done.stderr]
    if step.mark == "!" or done.stdout == step.output:
        return []
    old, new = step.output.splitlines(), done.stdout.splitlines()
    if step.mark == "$" or len(old) != len(new):
        return ["the output was", step.output, "and is", done.stdout]
    return [
        loss
        for number, (before, after) in enumerate(zip(old, new), 1)
        for loss in losses(json.loads(before), json.loads(after), step.mark == "=", f"#{number}")
    ]


def record(step: Step, done: subprocess.CompletedProcess[str]) -> None:
    step.status = done.returncode
    step.output = "" if step.mark == "!" else done.stdout
    if step.mark == "~":
        values = [shortened(json.loads(line)) for line in done.stdout.splitlines()]
        step.output = "".join(json.dumps(value) + "\n" for value in values)


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("program", type=Path)
    parser.add_argument("engine")
    parser.add_argument("transcript", type=Path)
    parser.add_argument("--record", action="store_true")
    arguments = parser.parse_args()
    program = arguments.program.resolve()
    prelude = (
        f'forestl() {{ {shlex.quote(str(program))} "$1" --engine "$ENGINE" "${{@:2}}"; }}\n'
        "set -o pipefail\n"
    )
    environment = os.environ | {"ENGINE": arguments.engine, "BIN": str(program.parent)}
    steps = read_steps(arguments.transcript.read_text())
    failed = 0
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(Path(__file__).parent / "files", folder, dirs_exist_ok=True)
        for step in steps:
            done = subprocess.run(
                ["bash", "-c", prelude + step.command], cwd=folder, env=environment, text=True,
                stdin=subprocess.DEVNULL, capture_output=True)
            if arguments.record:
                record(step, done)
            elif found := faults(step, done):
                failed += 1
                print(step.mark, step.command, *found, sep="\n")
    if arguments.record:
        arguments.transcript.write_text("".join(step.written() for step in steps))
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
