"""Reads single values and rows, and says where a wrong one stands."""

import difflib
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from leadline._errors import InvalidArgumentError


def to_float(value: Any) -> float:
    """Return a number of any type (even text, or an array of one) as a float, or else NaN."""
    try:
        return float(value.item() if hasattr(value, "item") else value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def number(value: object, path: str) -> float:
    """Return a finite number as a float, or say where it should have been."""
    converted = to_float(value)
    if not math.isfinite(converted):
        raise InvalidArgumentError(f"{path} is {value!r}, not a finite number")
    return converted


def rows(table: Any) -> list[Mapping[str, Any]]:
    """Return the rows of a data frame, or of any iterable of mappings."""
    if isinstance(table, str | os.PathLike):
        raise InvalidArgumentError(
            f"{table!r} is a path; read the table first, as with pandas.read_csv"
        )
    listed = list(table.to_dict("records") if hasattr(table, "columns") else table)
    for i, row in enumerate(listed):
        if not hasattr(row, "items"):
            raise InvalidArgumentError(
                f"row {i} is {row!r}; give a data frame, or a list with a dict for each row"
            )
    return listed


def unknown(what: str, word: object, known: Iterable[str]) -> InvalidArgumentError:
    """Return the error for a misspelt word, with the nearest right one."""
    choices = list(known)
    nearest = difflib.get_close_matches(str(word), choices, n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"use one of {', '.join(choices)}"
    return InvalidArgumentError(f"{what} {word!r} is unknown; {hint}")


def whole(value: Any, path: str, bits: int = 32) -> int:
    """Return a whole number as an int, or say where it should have been."""
    converted = number(value, path)
    try:
        exact = int(value)  # a float would round a large seed
    except ValueError:
        exact = int(converted)
    if not converted.is_integer() or not -(1 << bits - 1) <= exact < 1 << bits - 1:
        raise InvalidArgumentError(f"{path} is {value!r}, not a whole number of {bits} bits")
    return exact


def is_missing(value: object) -> bool:
    """Tell whether a table has no value here."""
    return value is None or str(value) in ("", "nan", "NA", "<NA>")


def is_absent(value: object, labels: Sequence[str]) -> bool:
    """Tell whether a value says that a cell lacks a parameter. NA may be one of its labels."""
    return is_missing(value) and not (isinstance(value, str) and value in labels)


def is_word(value: object) -> bool:
    """Tell whether a value is text that is no number."""
    return isinstance(value, str) and not math.isfinite(to_float(value))


def label(value: Any, labels: Sequence[str], path: str) -> str:
    """Return a label's text, even if a reader of tables has made "TRUE" or "01" a value."""
    if isinstance(value, str):
        return str.__str__(value)
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        meant = [text for text in labels if text.lower() == str(value).lower()]
    else:
        meant = [text for text in labels if to_float(text) == to_float(value)]
    if len(meant) != 1:
        raise InvalidArgumentError(f"{path} is {value!r}, not the text of a label")
    return meant[0]
