"""The declaration of the system that an environment is."""

import itertools
from collections.abc import Sequence

from .. import _core
from ._spaces import ACTION, Signal

#: No program has this name: the package answers for it.
COMMAND = "<the environment>"


def declare(
    interpreter: _core.Interpreter, signals: Sequence[Signal], actions: range
) -> _core.Handle:
    lines = []
    for stem, group in itertools.groupby(signals, key=lambda one: one.name.partition("[")[0]):
        run = list(group)
        elements = [Signal(f"{stem}[{i}]", run[0].type) for i in range(len(run))]
        is_whole = sum(one.name.partition("[")[0] == stem for one in signals) == len(run)
        # As an array, it is one in emitted C too.
        if run == elements and is_whole and _core.print_name(stem) == stem:
            lines.append(f"state {stem}[{len(run)}]: {run[0].type}")
        else:
            lines += [f"state {quoted(name)}: {kind}" for name, kind in run]
    lines.append(f"control {ACTION}: {{{', '.join(map(str, actions))}}}")
    lines.append(f'command ["{COMMAND}"]')
    system: _core.Handle = interpreter.run(
        "system Environment {\n" + "\n".join(lines) + "\n}\nEnvironment"
    )
    return system


def quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"
