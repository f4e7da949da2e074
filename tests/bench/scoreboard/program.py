"""Runs `forestl` under a time cap, and measures what it uses."""

import json
import os
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# For a capped search to score and print its best so far.
GRACE_SECONDS = 10


@dataclass
class Usage:
    cpu_seconds: float
    wall_seconds: float
    peak_mebibytes: float


@dataclass
class Outcome:
    values: list[Any]  # What it printed.
    usage: Usage
    capped: bool
    fault: str  # Empty unless it failed by itself.
    warned: bool


def quoted(text: object) -> str:
    """As a text of the language."""
    escaped = str(text).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return f'"{escaped}"'


def signal_name(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


@dataclass
class Program:
    path: Path
    cap: float
    threads: int

    def run(self, arguments: list[str]) -> Outcome:
        command = [str(self.path), *arguments, "--json", "--quiet", "--threads", str(self.threads)]
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
            # A shell may start us with SIGINT ignored, and the cap depends on it.
            child = subprocess.Popen(["env", "--default-signal=INT", *command],
                                     stdin=subprocess.DEVNULL, stdout=out, stderr=err)
            usage, capped = self.wait(child)
            out.seek(0)
            err.seek(0)
            # A killed program may leave its last line unfinished.
            values = [json.loads(line) for line in out if line.endswith(b"\n")]
            messages = err.read().decode(errors="replace").splitlines()
        errors = [line for line in messages if line.startswith(("error: ", "internal error: "))]
        failed = child.returncode != 0 and not capped
        fault = (errors or [f"status {child.returncode}"])[0] if failed else ""
        warned = any(line.startswith("warning: ") for line in messages)
        return Outcome(values, usage, capped, fault, warned)

    def run_script(self, imports: str, text: str, seed: int = 1) -> Outcome:
        """What the imported modules print is left out."""
        mark = "the imports have run"
        with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".stl") as script:
            script.write(f"{imports}print({quoted(mark)})\n{text}")
            script.flush()
            outcome = self.run(["run", script.name, "--seed", str(seed)])
        values = outcome.values
        outcome.values = values[values.index(mark) + 1:] if mark in values else []
        return outcome

    def wait(self, child: subprocess.Popen[bytes]) -> tuple[Usage, bool]:
        """Gives what it used, and whether it had to be stopped."""
        start = time.monotonic()
        capped = False
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            overtime = time.monotonic() - start - self.cap
            if overtime > GRACE_SECONDS:
                os.kill(child.pid, signal.SIGKILL)
            elif overtime > 0 and not capped:
                os.kill(child.pid, signal.SIGINT)
                capped = True
            time.sleep(0.01)
        _, status, usage = ended
        child.returncode = os.waitstatus_to_exitcode(status)
        seconds = usage.ru_utime + usage.ru_stime
        return Usage(seconds, time.monotonic() - start, usage.ru_maxrss / 1024), capped
