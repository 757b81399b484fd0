"""Brings what a simulator returns into one flat mapping."""

from collections.abc import Mapping, Sequence
from typing import Any

from leadline._errors import InvalidArgumentError


def flat(output: Any, needed: Sequence[str]) -> dict[str, Any]:
    """Return the values by name, with dots in the names of nested ones.

    A table must have one row, since picking one of several could pass a risk for another.
    """
    output = _one_row(output, "the result")
    if not hasattr(output, "items"):
        return {} if output is None else {needed[0]: output}
    return _spread(output, "", needed)


def _spread(values: Any, prefix: str, needed: Sequence[str]) -> dict[str, Any]:
    own: dict[str, Any] = {}
    nested: dict[str, Any] = {}
    for key, value in values.items():
        name = f"{prefix}{key}"
        if any(metric.startswith(f"{name}.") for metric in needed):
            value = _one_row(value, repr(name))
        elif name not in needed and len(rows := _rows(value) or []) == 1:
            value = rows[0]
        if name not in needed and _is_record(value):
            nested.update(_spread(value, f"{name}.", needed))
        else:
            own[name] = value
    return {**nested, **own}


def _is_record(value: Any) -> bool:
    is_series = getattr(value, "ndim", 0) == 1 and hasattr(value, "items")
    return isinstance(value, Mapping) or (
        is_series and all(isinstance(k, str) for k in value.index)
    )


def _rows(value: Any) -> list[Mapping[str, Any]] | None:
    """Return the rows of a data frame or a list of dicts, and None for anything else."""
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        return list(value.to_dicts() if hasattr(value, "to_dicts") else value.to_dict("records"))
    if isinstance(value, list) and value and all(isinstance(row, Mapping) for row in value):
        return value
    return None


def _one_row(value: Any, what: str) -> Any:
    rows = _rows(value)
    if rows is None:
        return value
    if len(rows) == 1:
        return rows[0]
    names = dict.fromkeys(name for row in rows for name in row)
    differing = [name for name in names if len({repr(row.get(name)) for row in rows}) > 1]
    raise InvalidArgumentError(
        f"{what} has {len(rows)} rows of metrics"
        + (f", which differ in {differing}" if differing else "")
        + "; return one row, or give the metrics of each their own names"
    )
