"""Reads the series that a simulator returns: arrays by name, or a long table."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from leadline._connection import log_once
from leadline._errors import InvalidArgumentError
from leadline._long_table import FUTURE_NAMES, LongTable, Run, numbers, whole_numbers
from leadline.v1 import observation_pb2, study_pb2

_MAX_SERIES = 100  # the service's limit

# A number, or a name with any bracket that makes it a function.
_WORD = re.compile(r"[\d.][\w.]*|`([^`]+)`|([^\W\d][\w.]*)(\s*\()?")


def needed_series(study: study_pb2.Study) -> list[str]:
    """Return the series that the formulas name. The server says if a run lacks one."""
    others = {"", "iter", "year", *(parameter.name for parameter in study.parameters)}
    words = (
        word for name in sorted(study.statistics) for word in _WORD.findall(study.statistics[name])
    )
    names = (quoted or name for quoted, name, bracket in words if not bracket)
    return [name for name in dict.fromkeys(names) if name not in others]


def block(
    study: study_pb2.Study, output: Any, first: int, count: int
) -> observation_pb2.Observation:
    """Return the observation of count futures from first on. Either is 0 if not known."""
    needed = needed_series(study)
    if _is_long(output):
        run = LongTable(output, needed, [parameter.name for parameter in study.parameters]).run()
    elif hasattr(output, "items") and not hasattr(output, "columns"):
        run = _from_arrays(dict(output.items()), needed, count)
    else:
        raise InvalidArgumentError(
            f"the study has statistics, so the result must hold the series {needed}: as a dict of "
            "arrays with a row for each future, or as a table with the columns iter and year"
        )
    stretches = observations(run, needed, first, count)
    if len(stretches) > 1:
        raise InvalidArgumentError("the futures of the result have gaps; use tell_table for it")
    return stretches[0]


def observations(
    run: Run, needed: Sequence[str], first: int, count: int
) -> list[observation_pb2.Observation]:
    """Return an observation for each stretch of a run's futures, under their true numbers."""
    futures = _true_numbers(run.futures, first, count)
    names = _kept(run, needed)
    ends = [i for i in range(1, len(futures)) if futures[i] != futures[i - 1] + 1]
    stretches = []
    for start, end in zip([0, *ends], [*ends, len(futures)], strict=True):
        stretch = observation_pb2.Observation(
            first_iteration=futures[start], iterations=end - start
        )
        for name in names:
            years, values = run.series[name]
            width = len(years) or 1
            stretch.series.add(name=name, years=years, values=values[start * width : end * width])
        stretches.append(stretch)
    return stretches


def _true_numbers(futures: list[int], first: int, count: int) -> list[int]:
    """A block may number its futures as the study does, or by themselves from 1 or 0."""
    start = futures[0]
    if count:
        first = first or max(start, 1)
        if futures != list(range(start, start + count)) or start not in (0, 1, first - 1, first):
            raise InvalidArgumentError(
                f"the result has {len(futures)} futures, from {start} to {futures[-1]}, but its "
                f"block has {count}, from {first} to {first + count - 1}"
            )
        return list(range(first, first + count))
    if start < 1:
        raise InvalidArgumentError(f"there is a future {start}, but futures are counted from 1")
    return [future + first - 1 for future in futures] if start < first else futures


def _kept(run: Run, needed: Sequence[str]) -> list[str]:
    """Return the series to store. A fault in one that no formula uses costs only that series."""
    kept: list[str] = []
    for name in sorted(run.series, key=lambda name: name not in needed):
        infinite = any(map(math.isinf, run.series[name][1]))
        if infinite and name in needed:
            raise InvalidArgumentError(
                f"the series {name!r} has an infinite value; use NaN for none"
            )
        if infinite:
            log_once(f"the series {name!r} has an infinite value, so it is not stored")
        elif name not in needed and (len(kept) >= _MAX_SERIES or not name.isprintable()):
            log_once(f"{name!r} is not stored: a run keeps {_MAX_SERIES} series, with plain names")
        else:
            kept.append(name)
    if not kept:
        raise InvalidArgumentError(f"the result has no series; the formulas need {list(needed)}")
    return kept


def _is_long(output: Any) -> bool:
    if isinstance(output, Mapping):
        flat = all(len(_shape(_listed(column))) == 1 for column in output.values())
        return flat and any(str(name).lower() in FUTURE_NAMES for name in output)
    return hasattr(output, "columns") or isinstance(output, list)


def _listed(array: Any) -> Any:
    """Return an array of any library as nested lists."""
    array = array.to_numpy() if hasattr(array, "to_numpy") else array
    if hasattr(array, "tolist"):
        return array.tolist()
    if isinstance(array, list | tuple | range):
        return [item if isinstance(item, float) else _listed(item) for item in array]
    return array


def _shape(array: Any) -> tuple[int, ...]:
    return (len(array), *_shape(array[0] if array else None)) if isinstance(array, list) else ()


def _from_arrays(output: dict[Any, Any], needed: Sequence[str], count: int) -> Run:
    shared = output.pop("year", output.pop("years", None))
    numbered = output.pop("iter", None)
    arrays, spelt = {}, {name.lower(): name for name in needed if name not in output}
    for key, given in output.items():
        years = shared
        if isinstance(given, Mapping) and "values" in given:
            years, given = given.get("years"), given["values"]
        elif hasattr(given, "columns") and years is None:
            years = list(given.columns)
        arrays[spelt.pop(str(key).lower(), str(key))] = (years, _listed(given))
    lengths = [len(array) for _, array in arrays.values() if isinstance(array, list)]
    count = count or next(iter(lengths), 0)
    series = {}
    for name, (years, array) in arrays.items():
        try:
            if isinstance(array, list) or (name in needed and lengths):
                series[name] = _series(name, array, years, count)
            else:
                log_once(f"{name!r} has no value for each future, so it is not stored")
        except InvalidArgumentError as problem:
            if name in needed:
                raise
            log_once(f"{problem}, so it is not stored")
    if not series or not count:
        raise InvalidArgumentError(
            "the study has statistics, so the result needs an array with a row for each future, "
            f"for each of {list(needed)}; it has {list(arrays)}"
        )
    futures = (
        list(range(1, count + 1)) if numbered is None else whole_numbers(_listed(numbered), "iter")
    )
    if len(futures) != count or futures != sorted(set(futures)):
        raise InvalidArgumentError(f"'iter' must be {count} rising numbers, one for each future")
    return Run(futures, series)


def _series(name: str, array: Any, years: Any, count: int) -> tuple[list[int], list[float]]:
    """Return the years and the values of a number, a vector or a matrix of futures by years."""
    what, shape = f"the series {name!r}", _shape(array)
    if not shape:
        return [], numbers([array], what) * count
    if shape[0] != count:
        turn = "; transpose it" if shape[1:] == (count,) else ""
        raise InvalidArgumentError(
            f"{what} has {shape[0]} rows, but needs one for each of {count} futures{turn}"
        )
    if len(shape) == 1:
        return [], numbers(array, what)
    if any(size != 1 for size in shape[1:-1]):
        raise InvalidArgumentError(
            f"{what} has the shape {shape}: several values for one future and year, as of ages or "
            "areas. Leadline neither sums them nor picks one"
        )
    for _ in shape[2:]:
        array = [row[0] for row in array]
    years = (
        list(range(1, shape[-1] + 1)) if years is None else whole_numbers(_listed(years), "year")
    )
    if years != sorted(set(years)):
        raise InvalidArgumentError(f"the years of {what} do not rise")
    if any(not isinstance(row, list) or len(row) != len(years) for row in array):
        raise InvalidArgumentError(f"{what} needs {len(years)} values in each row, one a year")
    return years, numbers([value for row in array for value in row], what)
