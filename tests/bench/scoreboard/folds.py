"""Blocked cross-validation inside a task's training files, by which the defaults are chosen."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

# A trace is cut into blocks only if each fold gets this many of its rows.
LEAST_BLOCK = 100
# Events come in spells, so a long trace gives each fold several blocks, each at least this long.
LONG_BLOCK = 1000
MOST_ROUNDS = 3


@dataclass
class Fold:
    train: list[Path]
    test: list[Path]


def traces(header: bytes, rows: list[bytes]) -> list[list[bytes]]:
    """A first column `trace` tells them apart."""
    if not header.startswith(b"trace,"):
        return [rows]
    return [list(run) for _, run in itertools.groupby(rows, lambda row: row.split(b",", 1)[0])]


def blocks(rows: list[bytes], number: int, folds: int) -> Iterator[tuple[int, list[bytes]]]:
    """The parts of trace `number`, each with the fold that tests it."""
    if len(rows) < folds * LEAST_BLOCK:
        yield number % folds, rows
        return
    count = folds * max(1, min(MOST_ROUNDS, len(rows) // (folds * LONG_BLOCK)))
    for i in range(count):
        yield i % folds, rows[i * len(rows) // count:(i + 1) * len(rows) // count]


def write(files: list[Path], folds: int, fold: int, scratch: Path) -> Fold:
    """No window reaches from one side to the other, as each stretch goes to a file of its own."""
    result = Fold([], [])
    for file in files:
        header, *rows = file.read_bytes().splitlines(keepends=True)
        stretches: dict[tuple[bool, int], list[bytes]] = {}
        for number, trace in enumerate(traces(header, rows)):
            runs = itertools.groupby(blocks(trace, number, folds), lambda block: block[0] == fold)
            for place, (is_tested, run) in enumerate(runs):
                stretch = stretches.setdefault((is_tested, place), [])
                stretch.extend(row for _, block in run for row in block)
        for (is_tested, _), lines in stretches.items():
            path = scratch / f"{fold}-{len(result.train) + len(result.test)}.csv"
            path.write_bytes(b"".join([header, *lines]))
            (result.test if is_tested else result.train).append(path)
    return result
