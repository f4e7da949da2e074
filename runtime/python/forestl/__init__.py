"""Finds the controllable causes of unwanted events, as past-time STL formulas.

`mine`, `eval`, `robustness` and `Monitor` do the usual jobs on logs. A `Session` runs the whole
language, and `forestl.gym` shields Gymnasium environments.
"""

from . import _core
from ._columns import Table
from ._logs import eval, mine, robustness
from ._messages import AssertionFailed, InputError, InputWarning
from ._monitor import Monitor
from ._session import Session
from ._values import Duration, Formula, Result

__version__ = _core.version
__all__ = [
    "AssertionFailed",
    "Duration",
    "Formula",
    "InputError",
    "InputWarning",
    "Monitor",
    "Result",
    "Session",
    "Table",
    "eval",
    "mine",
    "robustness",
]
