"""Results as tables, for notebooks."""

import html
from collections.abc import Iterable, Mapping
from typing import Any

_MOST_ROWS = 60
#: `tex2jax_ignore` keeps a notebook from reading the dollar signs of a name as mathematics.
_TABLE = '<table class="tex2jax_ignore mathjax_ignore"><caption>{}</caption>{}</table>'


def tables_of(title: str, fields: Mapping[str, Any]) -> str:
    """A table for each list of objects among `fields`, and then one of all the others."""
    lists = {name: value for name, value in fields.items() if _is_list_of_objects(value)}
    tables = [_grid(name, rows) for name, rows in lists.items()]
    rows = [
        _row("th", [name], end="") + _row("td", [value], start="")
        for name, value in fields.items()
        if name not in lists and value not in (None, [], "")
    ]
    return "".join(tables) + _TABLE.format(html.escape(title), "".join(rows))


def _is_list_of_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(one, dict) for one in value)


def _grid(title: str, objects: list[dict[str, Any]]) -> str:
    names = [name for name in objects[0] if any(one.get(name) != [] for one in objects)]
    rows = [_row("td", (one.get(name) for name in names)) for one in objects[:_MOST_ROWS]]
    if len(objects) > _MOST_ROWS:
        title += f" (the first {_MOST_ROWS} of {len(objects)})"
    return _TABLE.format(html.escape(title), _row("th", names) + "".join(rows))


def _row(tag: str, values: Iterable[Any], start: str = "<tr>", end: str = "</tr>") -> str:
    cells = (f'<{tag} style="text-align: left">{html.escape(_text(one))}</{tag}>' for one in values)
    return start + "".join(cells) + end


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    if isinstance(value, dict):
        if "formula" in value:
            return str(value["formula"])
        shown = {name: one for name, one in value.items() if one is not None}
        return "(" + ", ".join(f"{name} {_text(one)}" for name, one in shown.items()) + ")"
    return "" if value is None else str(value)
