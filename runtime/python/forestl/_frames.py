"""Datasets as DataFrames."""

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._columns import ATTRS
from ._messages import warn

if TYPE_CHECKING:
    import pandas


def to_frame(dataset: _core.Handle) -> "pandas.DataFrame":
    """What only the dataset knows goes into `attrs`, so that the frame can come back."""
    try:
        import pandas
    except ImportError as missing:
        raise ImportError("a dataset comes out as a DataFrame, which needs pandas") from missing

    columns, starts, period = _core.describe_dataset(dataset)
    cells = {column["name"]: _cells_of(column) for column in columns}
    trace = next((column["name"] for column in columns if column["role"] == "trace"), None)
    traces = len(starts) - 1
    # Each file is a trace, and two files may use the same names for theirs.
    if traces > (1 if trace is None else len(pandas.unique(cells[trace]))):
        trace = "trace"
        while trace in cells:
            trace += "_"
        cells = {trace: np.repeat(np.arange(traces), np.diff(starts)), **cells}
    frame = pandas.DataFrame(cells)
    frame.attrs[ATTRS] = {
        "controls": [column["name"] for column in columns if column["role"] == "control"],
        "trace": [trace] if trace else [""] * any(name.lower() == "trace" for name in cells),
        "period": period,
        "rows": len(frame),
    }
    for column in columns:
        if period and column["role"] == "time" and column["type"] != "text":
            if unit := _unit_of(cells[column["name"]][: starts[1]], period):
                frame.attrs[ATTRS].update(time=column["name"], time_unit=unit)
    return frame


def _unit_of(times: Any, period: float) -> float | None:
    """In seconds, if the period is that of these times in a usual unit."""
    step = np.median(np.diff(times)) if len(times) > 1 else 0
    units = (1e-9, 1e-6, 1e-3, 1.0, 60.0, 3600.0, 86400.0)
    return next((unit for unit in units if abs(step * unit / period - 1) < 0.05), None)


def _cells_of(column: "_core._ColumnOut") -> Any:
    import pandas

    samples = np.frombuffer(column["samples"], dtype=np.float64)
    if column["fault"]:
        warn(f"column `{column['name']}` is all NaN: {column['fault']}")
    elif column["type"] == "text":
        codes = pandas.Index(column["members"]).get_indexer(pandas.Index(samples))
        return pandas.Categorical.from_codes(codes, pandas.Index(column["texts"]))
    elif column["type"] != "real" and np.all(np.abs(samples) <= 2**53):
        is_flag = column["type"] == "bool" and column["role"] == "state"
        return samples.astype(np.bool_ if is_flag else np.int64)
    return samples.copy()
