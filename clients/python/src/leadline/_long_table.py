"""Long tables, which have a row for each future and year."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from leadline._cells import joined
from leadline._connection import log_once
from leadline._errors import InvalidArgumentError
from leadline._values import is_missing, rows
from leadline.v1 import observation_pb2, study_pb2

# The headings that programs give to each part of a long table, the surest first.
FUTURE_NAMES = ("leadline_iter", "iter", "iteration", "sim", "simulation", "future", "replicate")
_YEAR_NAMES = ("leadline_year", "year", "yr")
_VALUE_NAMES = ("data", "value")
_SERIES_NAMES = (
    "qname",
    "statistic",
    "slot",
    "params",
    "series",
    "variable",
    "indicator",
    "metric",
    "name",
)
# These say which part of a stock a row is about, or which run, even if they hold numbers.
_DIMENSIONS = (
    "age quant len unit sex season seas area fleet stock biol om mp run scenario model_run"
)
_BOOKKEEPING = "candidate_id failure seed round iterations first_iteration last_iteration"
# This lists the series that have one value for each future, repeated in all its rows.
_YEARLESS = "without_years"


class Run(NamedTuple):
    """The futures of one run, and by name the years and the values of its series."""

    futures: list[int]
    series: dict[str, tuple[list[int], list[float]]]


def numbers(values: Sequence[Any], what: str) -> list[float]:
    """Return values as floats, with NaN for those that are missing."""
    converted = []
    for value in values:
        try:
            converted.append(float(value))
        except (TypeError, ValueError):
            if not is_missing(value):
                raise InvalidArgumentError(f"{what} has {value!r:.60}, not a number") from None
            converted.append(math.nan)
    return converted


def whole_numbers(values: Any, name: str) -> list[int]:
    """Return futures or years as ints."""
    converted = numbers(values if isinstance(values, list) else [values], repr(name))
    for value in converted:
        if not value.is_integer() or abs(value) >= 1 << 31:
            raise InvalidArgumentError(f"{name!r} has {value}, not a whole number")
    return [int(value) for value in converted]


def _columns(table: Any) -> dict[str, list[Any]]:
    if any(getattr(getattr(table, "index", None), "names", ())):  # iter and year may be the index
        table = table.reset_index(drop=set(table.index.names) <= set(table.columns))
    if not hasattr(table, "columns") and not isinstance(table, Mapping):
        listed = rows(table)
        keys = dict.fromkeys(key for row in listed for key in row)
        return {str(key): [row.get(key) for row in listed] for key in keys}
    names = list(table.columns if hasattr(table, "columns") else table)
    if len(set(names)) < len(names):
        raise InvalidArgumentError(f"two columns have one name, among {names}")
    columns = {
        str(name): table[name].tolist() if hasattr(table[name], "tolist") else list(table[name])
        for name in names
    }
    if len({len(column) for column in columns.values()}) > 1:
        raise InvalidArgumentError(f"the columns {names} are not equally long")
    return columns


class LongTable:
    """A table with a column for each series, or with the series' name and value as FLR has them."""

    def __init__(self, table: Any, needed: Sequence[str], parameters: Sequence[str]) -> None:
        self.columns = _columns(table)
        self._needed = needed
        self._spare = [name for name in self.columns if name not in (*needed, *parameters)]
        self._future, self._year = self._take(FUTURE_NAMES), self._take(_YEAR_NAMES)
        self._value, self._yearless = self._take(_VALUE_NAMES), self._take([_YEARLESS])
        self._name = self._value and self._take(_SERIES_NAMES)
        self._others = [*self._spare, *(name for name in parameters if name in self.columns)]

    def _take(self, names: Iterable[str]) -> str | None:
        found = next((c for name in names for c in self._spare if c.lower() == name), None)
        self._spare = [name for name in self._spare if name != found]
        return found

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def run(self, indices: Sequence[int] | None = None) -> Run:
        """Return the series in some rows, by default in all."""
        indices = range(len(self)) if indices is None else indices
        if self._future is None or not indices:
            raise InvalidArgumentError(
                "the study has statistics, so a table needs a row for each future and year, with "
                f"the columns iter and year; this has {len(indices)} rows of {list(self.columns)}"
            )
        numbered = whole_numbers([self.columns[self._future][i] for i in indices], self._future)
        future_of, futures = dict(zip(indices, numbered, strict=True)), sorted(set(numbered))
        given = {i: self.columns[self._year][i] if self._year else None for i in indices}
        dated = [year for year in set(given.values()) if not is_missing(year) and year != "all"]
        years = dict(zip(dated, whole_numbers(dated, "year"), strict=True))
        year_of = {i: years.get(year) for i, year in given.items()}
        series = {}
        for name, column, own in self._sources(indices):
            try:
                series[name] = self._series(name, column, own, future_of, year_of, futures)
            except _TwiceError:
                raise
            except InvalidArgumentError as problem:
                if name in self._needed:
                    raise
                log_once(f"{problem}, so it is not stored")
        return Run(futures, series)

    def _sources(self, indices: Sequence[int]) -> list[tuple[str, str, Sequence[int]]]:
        """Return the name, the column and the rows of each series."""
        found = [(name, name, indices) for name in self._needed if name in self.columns]
        if self._value and self._name:
            named: dict[str, list[int]] = {}
            for i in indices:
                named.setdefault(str(self.columns[self._name][i]), []).append(i)
            found += [(name, self._value, own) for name, own in named.items()]
        else:
            if self._value:  # a single FLQuant does not say what it holds
                alone = not found and len(self._needed) == 1
                found.append((self._needed[0] if alone else self._value, self._value, indices))
            unread = f"{_DIMENSIONS} {_BOOKKEEPING}".split()
            spare = (name for name in self._spare if not name.startswith("Unnamed: "))
            found += [(name, name, indices) for name in spare if name.lower() not in unread]
        names = [name for name, _, _ in found]
        spelt = {name.lower(): name for name in self._needed if name not in names}
        return [(spelt.pop(name.lower(), name), column, own) for name, column, own in found]

    def _series(
        self,
        name: str,
        column: str,
        indices: Sequence[int],
        future_of: Mapping[int, int],
        year_of: Mapping[int, int | None],
        futures: list[int],
    ) -> tuple[list[int], list[float]]:
        what = f"the series {name!r}"
        values = dict(
            zip(indices, numbers([self.columns[column][i] for i in indices], what), strict=True)
        )
        filled = {year_of[i] for i, value in values.items() if not math.isnan(value)}
        if None in filled and len(filled) > 1:
            raise InvalidArgumentError(f"{what} has rows with a year and rows without")
        listed = str(self.columns[self._yearless][indices[0]]).split(",") if self._yearless else ()
        # FLR gives a quantity without years the year 1.
        repeated = name in listed or (column == self._value and filled == {1})
        years = [] if repeated or None in filled else sorted({year_of[i] for i in indices} - {None})  # type: ignore[type-var]
        beside = column != self._value and (repeated or bool(self._name))
        places: dict[tuple[int, int | None], int] = {}
        for i in indices:
            if repeated or (year_of[i] is None) == (not years):
                first = places.setdefault((future_of[i], year_of[i] if years else None), i)
                if first != i and (not beside or str(values[first]) != str(values[i])):
                    self._check_same(name, first, i)
        wanted = [(future, year) for future in futures for year in years or [None]]
        if len(places) < len(wanted):
            future, year = next(place for place in wanted if place not in places)
            where = f"future {future} in year {year}" if years else f"future {future}"
            raise InvalidArgumentError(
                f"{what} has no row for {where}; if the value is missing, give a row with NaN"
            )
        return [year for year in years if year is not None], [values[places[p]] for p in wanted]

    def _check_same(self, name: str, first: int, second: int) -> None:
        """Refuse two rows for one value, unless one is a copy of the other."""
        differ = [
            c for c, column in self.columns.items() if str(column[first]) != str(column[second])
        ]
        if differ:
            telling = [c for c in differ if c in self._others] or differ
            raise _TwiceError(
                f"rows {first} and {second} both give {name!r} for one future and year, and "
                f"differ in {telling}. Leadline neither sums such rows nor picks one"
            )


class _TwiceError(InvalidArgumentError):
    """Several ages or areas spoil the whole table, and not one series."""


def long_columns(
    study: study_pb2.Study, observations: Iterable[observation_pb2.Observation]
) -> dict[str, list[Any]]:
    """Return a table for `tell_table`, with each cell's futures once and in order."""
    parameters = [parameter.name for parameter in study.parameters]
    by_cell: dict[tuple[Any, ...], dict[int, tuple[observation_pb2.Observation, int]]] = {}
    dated: dict[str, bool] = {}
    for o in observations:
        futures = by_cell.setdefault(tuple(map(joined(study, o).get, parameters)), {})
        for i in range(o.iterations if o.series else 0):
            futures.setdefault(max(o.first_iteration, 1) + i, (o, i))
        dated.update({s.name: bool(s.years) or dated.get(s.name, False) for s in o.series})
    own = [
        f"leadline_{name}" if name in (*parameters, *dated) else name for name in ("iter", "year")
    ]
    columns: dict[str, list[Any]] = {name: [] for name in (*parameters, *own, *dated)}
    for cell, futures in by_cell.items():
        for future, (o, i) in sorted(futures.items()):
            years: list[int | None] = [*sorted({year for s in o.series for year in s.years})] or [
                None
            ]
            for name, value in zip([*parameters, own[0]], [*cell, future], strict=True):
                columns[name] += [value] * len(years)
            columns[own[1]] += years
            series = {s.name: s for s in o.series}
            for name in dated:
                columns[name] += _of_future(series.get(name), i, years)
    if (yearless := [name for name in dated if not dated[name]]) and any(dated.values()):
        columns[_YEARLESS] = [",".join(yearless)] * len(columns[own[0]])
    return columns


def _of_future(
    series: observation_pb2.Series | None, i: int, years: list[int | None]
) -> list[float]:
    if series is None or not series.years:
        return [series.values[i] if series else math.nan] * len(years)
    width = len(series.years)
    own: dict[int | None, float] = dict(
        zip(series.years, series.values[i * width : (i + 1) * width], strict=True)
    )
    return [own.get(year, math.nan) for year in years]
