"""DataFrames and dicts of arrays, as the columns that the reader takes."""

import datetime
import decimal
import numbers
import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._messages import InputError
from ._options import is_timedelta, seconds_in, written

#: The key in `DataFrame.attrs` under which a dataset keeps what its columns do not show.
ATTRS = "forestl"


class Column(NamedTuple):
    name: str
    #: Doubles; or with `texts`, positions in them as int32, and -1 for a missing cell.
    samples: NDArray[Any]
    texts: list[str] | None = None
    is_clock: bool = False
    unit: str = ""


def is_pandas(value: object, *types: str) -> bool:
    """Never imports pandas: whoever has one of its objects has done that."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, tuple(getattr(pandas, one) for one in types))


def is_missing(value: Any) -> bool:
    if value is None or value is np.ma.masked:
        return True
    pandas = sys.modules.get("pandas")
    if pandas is not None and (value is pandas.NA or value is pandas.NaT):
        return True
    return isinstance(value, (float, np.floating)) and bool(np.isnan(value))


def is_number(value: object) -> bool:
    return isinstance(value, (numbers.Real, np.bool_, decimal.Decimal)) and not is_timedelta(value)


class Table:
    """A DataFrame or a dict of arrays, with options of `load`: `Table(frame, controls=["u"])`."""

    def __init__(self, data: Any, **options: Any) -> None:
        self.cells: dict[str, Any] = {}
        self.options: dict[str, list[str]] = {}
        if isinstance(data, Table):
            self.cells, self.options = data.cells, dict(data.options)
        elif is_pandas(data, "DataFrame"):
            self._add_frame(data)
        elif isinstance(data, Mapping):
            for name, cells in data.items():
                self._add(name, _as_sequence(str(name), cells))
            self._check_indexes()
        elif isinstance(data, np.ndarray) and data.dtype.names:
            for name in data.dtype.names:
                self._add(name, _as_sequence(name, data[name]))
        else:
            raise InputError(
                f"a table is a DataFrame or a dict of arrays, not {type(data).__name__}"
            )
        self.options.update(written(options))
        if not self.cells:
            raise InputError("the table has no columns")

    def __len__(self) -> int:
        return len(next(iter(self.cells.values())))

    def column(self, name: str, rows: int | None = None) -> Column:
        """With `rows`, only the first so many."""
        cells = self.cells[name]
        if rows is not None:
            cells = cells.iloc[:rows] if is_pandas(cells, "Series") else cells[:rows]
        holds_names = self.tells_traces(name) or name in self.options.get("text", ())
        try:
            return _convert(name, cells, holds_names)
        except (OverflowError, TypeError) as fault:
            raise _unfit(name, f"cannot be read: {fault}") from None

    def tells_traces(self, name: str) -> bool:
        given = self.options.get("trace")
        return name.lower() == "trace" if given is None else [name] == given

    def read(self, interpreter: _core.Interpreter, name: str) -> _core.Handle:
        return interpreter.read(name, [self.column(one) for one in self.cells], self.options)

    def _add(self, label: object, cells: Any) -> None:
        name = _text_of(".".join(map(str, label)) if isinstance(label, tuple) else str(label))
        if name in self.cells:
            raise InputError(f"two columns are named `{name}`")
        if self.cells and len(cells) != len(self):
            first = next(iter(self.cells))
            raise InputError(
                f"column `{name}` has {len(cells)} rows, but column `{first}` has {len(self)}"
            )
        self.cells[name] = cells

    def _check_indexes(self) -> None:
        """Rows are matched by their place, where pandas would go by the index."""
        series = [(name, one) for name, one in self.cells.items() if is_pandas(one, "Series")]
        for name, one in series[1:]:
            if not one.index.equals(series[0][1].index):
                raise InputError(
                    f"column `{name}` has another index than column `{series[0][0]}`\n"
                    "  make a DataFrame of them, or pass their arrays"
                )

    def _add_frame(self, frame: Any) -> None:
        """A level of the index is a column if it has a name of its own, or holds times."""
        for level, name in enumerate(frame.index.names):
            cells = frame.index.get_level_values(level)
            if cells.inferred_type.startswith(("date", "timedelta", "period")):
                name = "time" if name is None else str(name)
                while name in frame.columns or name in self.cells:
                    name += "_"
                self.options.setdefault("time", [name])
            if name is not None and name not in frame.columns:
                self._add(name, cells)
        for name, cells in frame.items():
            self._add(name, cells)
        self._recall(frame.attrs.get(ATTRS, {}))

    def _recall(self, known: Mapping[str, Any]) -> None:
        """pandas hands `attrs` on to frames that have lost columns or rows."""
        for option in ("controls", "trace"):
            if names := [name for name in known.get(option, ()) if name in self.cells or not name]:
                self.options[option] = names
        if "time" in self.options:
            return
        if known.get("time") in self.cells:
            self.options["time"] = [known["time"]]
            if self.cells[known["time"]].dtype.kind in "iuf":
                self.options["time_unit"] = [repr(known["time_unit"])]
        elif known.get("period"):
            steps = np.asarray(self.cells.get("step", ()))
            is_unthinned = steps.dtype.kind in "iuf" and np.any(np.diff(steps) == 1)
            if len(self) == known.get("rows") or (is_unthinned and np.all(np.diff(steps) <= 1)):
                self.options["period"] = [repr(known["period"])]


def _as_sequence(name: str, cells: Any) -> Any:
    if is_pandas(cells, "Series", "Index", "Categorical"):
        return cells
    if hasattr(cells, "isna") and getattr(cells, "ndim", 0) == 1:
        return sys.modules["pandas"].Series(cells)
    if isinstance(cells, (list, tuple, range)):
        # NumPy would turn [1, "a"] into text.
        array = np.fromiter(cells, dtype=object, count=len(cells))
    else:
        array = np.asanyarray(cells)
    if array.ndim != 1:
        raise InputError(
            f"column `{name}` has the shape {array.shape}, but must have one value for each row"
        )
    return array


def _convert(name: str, cells: Any, holds_names: bool) -> Column:
    if not isinstance(cells, np.ndarray):
        pandas = sys.modules["pandas"]
        series = pandas.Series(cells, copy=False)
        if isinstance(series.dtype, pandas.PeriodDtype):
            series = series.dt.to_timestamp()
        if isinstance(series.dtype, pandas.DatetimeTZDtype):
            series = series.dt.tz_convert(None)
        if not isinstance(series.dtype, np.dtype) or series.dtype == object:
            try:
                codes, distinct = pandas.factorize(series)
            except TypeError:
                return _of_objects(name, series.tolist(), holds_names)
            return _of_codes(name, codes, list(distinct), holds_names)
        cells = series.to_numpy()
    kind = cells.dtype.kind
    is_long = holds_names and kind in "iu" and cells.size > 0
    if kind in "OUST" or (is_long and max(int(cells.max()), -int(cells.min())) > 2**53):
        return _of_objects(name, cells.tolist(), holds_names)
    if kind in "Mm" and holds_names:
        texts = np.ma.array(cells.astype(str), mask=np.isnat(cells))
        return _of_objects(name, texts.tolist(), holds_names)
    if kind in "Mm":
        since = cells - np.datetime64(0, "s") if kind == "M" else cells
        if np.datetime_data(since.dtype)[0] in ("Y", "M", "generic"):
            raise _unfit(name, "holds durations of no fixed length")
        seconds = np.ma.filled(since / np.timedelta64(1, "s"), np.nan)
        return Column(name, seconds, is_clock=kind == "M", unit="s")
    if kind not in "biuf":
        raise _unfit(name, f"is of the type {cells.dtype}")
    if isinstance(cells, np.ma.MaskedArray):
        cells = np.ma.filled(cells.astype(np.float64), np.nan)
    return Column(name, np.require(cells, np.float64, ["C_CONTIGUOUS", "ALIGNED"]))


def _of_objects(name: str, cells: list[Any], holds_names: bool) -> Column:
    distinct: dict[Any, int] = {}
    try:
        codes = [distinct.setdefault(cell, len(distinct)) for cell in cells]
    except TypeError:
        raise _unfit(name, "has cells that hold several values") from None
    return _of_codes(name, np.array(codes, dtype=np.intp), list(distinct), holds_names)


def _of_codes(
    name: str, codes: NDArray[np.intp], distinct: list[Any], holds_names: bool
) -> Column:
    """Row i holds `distinct[codes[i]]`, and is missing if its code is -1."""
    present = [value for value in distinct if not is_missing(value)]
    places = np.full(len(distinct) + 1, -1, dtype=np.int32)
    places[[i for i, value in enumerate(distinct) if not is_missing(value)]] = range(len(present))
    rows = places[codes]

    def spread(values: list[float]) -> NDArray[np.float64]:
        return np.array([*values, np.nan])[rows]

    if all(map(is_number, present)):
        if holds_names and any(abs(value) > 2**53 for value in present):
            return Column(name, rows, [str(value) for value in present])
        return Column(name, spread([float(value) for value in present]))
    if any(all(isinstance(value, kind) for value in present) for kind in (str, bytes)):
        return Column(name, rows, [_text_of(value) for value in present])
    if holds_names:
        spell = str if len(set(map(type, present))) == 1 else repr
        return Column(name, rows, [_text_of(spell(value)) for value in present])
    if all(map(is_timedelta, present)):
        return Column(name, spread([seconds_in(value) for value in present]), unit="s")
    if all(isinstance(value, (datetime.date, datetime.time, np.datetime64)) for value in present):
        return Column(name, rows, [str(value) for value in present], is_clock=True)
    types = sorted({type(value).__name__ for value in present})
    raise _unfit(name, f"holds values of the type{'s' * (len(types) > 1)} {' and '.join(types)}")


def _text_of(value: str | bytes) -> str:
    encoded = value if isinstance(value, bytes) else value.encode(errors="backslashreplace")
    return encoded.decode(errors="backslashreplace")


def _unfit(name: str, fault: str) -> InputError:
    return InputError(
        f"column `{name}` {fault}\n"
        "  a column holds numbers, Booleans, text or times, and only one of them; "
        "convert it, or leave it out"
    )
