"""Builds a study from keywords, a dict or a study file."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, TypedDict

import yaml

from leadline import _encode
from leadline._decode import plain
from leadline._errors import InvalidArgumentError
from leadline.v1 import study_pb2

Source = str | os.PathLike[str] | Mapping[str, Any] | study_pb2.Study


@dataclass(frozen=True)
class Range:
    """The values from min to max, both included: in steps, or without a step continuous."""

    min: float
    max: float
    step: float | None = None
    unit: str = ""


class Settings(TypedDict, total=False):
    """The keywords that describe a study: a study file's keys, and shorter forms of some."""

    name: str
    parameters: Mapping[str, Range | Iterable[float]] | Iterable[Mapping[str, Any]]
    points: Any
    maximize: str
    minimize: str
    objective: Mapping[str, Any]
    constraints: str | Iterable[str | Mapping[str, Any]]
    batch_size: int
    budget: int
    seed: int
    strategy: Mapping[str, Any]
    metrics: Iterable[Mapping[str, Any]]
    max_attempts: int
    description: str


def study_fields(source: Source | None, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments of a Study message. Settings override the source."""
    for key in settings:
        if key not in Settings.__annotations__:
            raise _encode.unknown("the keyword", key, Settings.__annotations__)
    if isinstance(source, str | os.PathLike):
        try:
            base = _checked(_read(Path(source)))
        except (InvalidArgumentError, UnicodeError, yaml.YAMLError) as error:
            raise InvalidArgumentError(f"{source}: {error}") from None
    elif isinstance(source, study_pb2.Study):
        base = _checked(plain(source))
    elif isinstance(source, Mapping | None):
        base = _checked(source or {})
    else:
        raise InvalidArgumentError(f"the study is {source!r}, neither a study file nor a dict")
    overrides = _checked(settings)
    if "strategy" in overrides:
        overrides["strategy"] = {**base.get("strategy", {}), **overrides["strategy"]}
    return {**base, **overrides}


def needed_metrics(study: study_pb2.Study) -> list[str]:
    """Return the metrics that every observation must have."""
    return list(dict.fromkeys([study.objective.metric, *(c.metric for c in study.constraints)]))


def _read(path: Path) -> Mapping[str, Any]:
    content = path.read_bytes()
    if path.suffix.lower() == ".json":
        content = content.replace(b"\t", b" ")  # JSON is YAML, but for tabs between tokens
    document = yaml.load(content, _TextLoader)
    if not isinstance(document, dict):
        raise InvalidArgumentError("it holds no study")
    return document


class _TextLoader(yaml.BaseLoader):
    """Leaves each scalar as text, for its field to say what it is.

    YAML's own guesses would make 1e5 text, and a parameter named "on" true.
    """

    def construct_scalar(self, node: Any) -> Any:
        is_null = node.style is None and node.value in ("", "~", "null")
        return None if is_null else node.value

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        mapping = super().construct_mapping(node, deep)
        keys = [key.value for key, _ in node.value]
        for i, (key, _) in enumerate(node.value):
            if key.value in keys[:i]:
                line = key.start_mark.line + 1
                raise InvalidArgumentError(f"line {line} repeats the key {key.value!r}")
        return mapping


def _checked(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Spell out the short forms, and check the whole against the Study message."""
    study = {key: value for key, value in settings.items() if value is not None}
    objectives = [key for key in ("maximize", "minimize", "objective") if key in study]
    if len(objectives) > 1:
        raise InvalidArgumentError(f"a study has one objective, not {' and '.join(objectives)}")
    for goal in ("maximize", "minimize"):
        if goal in study:
            study["objective"] = {"metric": study.pop(goal), "goal": goal}
    for key in ("batch_size", "budget", "seed"):
        if key in study and isinstance(study.get("strategy", {}), Mapping):
            study["strategy"] = {**study.get("strategy", {}), key: study.pop(key)}

    if isinstance(study.get("parameters"), Mapping):
        study["parameters"] = [_parameter(*item) for item in study["parameters"].items()]
    if "points" in study:
        study["points"] = [_point(row) for row in _encode.rows(study["points"])]
        if study["points"] and "parameters" not in study:
            study["parameters"] = [{"name": name} for name in study["points"][0]["parameters"]]
    if isinstance(study.get("constraints"), str | Mapping):
        study["constraints"] = [study["constraints"]]
    if isinstance(study.get("constraints"), Iterable):
        study["constraints"] = [
            _constraint(c) if isinstance(c, str) else c for c in study["constraints"]
        ]
    return _encode.fields(study_pb2.Study.DESCRIPTOR, study)


def _parameter(name: str, form: Any) -> dict[str, Any]:
    if isinstance(form, Range):
        return {"name": name, **asdict(form)}
    if isinstance(form, Mapping):
        return {"name": name, **form}
    if isinstance(form, tuple) and len(form) in (2, 3):
        raise InvalidArgumentError(
            f"the parameter {name!r} is the tuple {form}, which could be a range or its levels; "
            f"write leadline.Range{form} or {list(form)}"
        )
    if isinstance(form, str) or not isinstance(form, Iterable):
        raise InvalidArgumentError(
            f"the parameter {name!r} is {form!r}; give a leadline.Range or a list of levels"
        )
    if not (levels := [_level(value, name) for value in form]):
        raise InvalidArgumentError(f"the parameter {name!r} has no levels")
    return {"name": name, "values": levels}


def _level(value: object, name: str) -> float:
    """Return a level without the dust that numpy.arange leaves, as in 0.30000000000000004."""
    level = _encode.number(value, f"a level of {name!r}")
    short = float(f"{level:.12g}")
    return short if math.isclose(short, level, rel_tol=1e-14) else level


def _point(row: Mapping[str, Any]) -> Mapping[str, Any]:
    return row if isinstance(row.get("parameters"), Mapping) else {"parameters": row}


def _constraint(text: str) -> dict[str, Any]:
    """Read "risk <= 0.05", "risk <= 5%", "ssb >= 1e5" or "0.2 <= depletion <= 0.4"."""
    parts = [part.strip() for part in re.split("(<=|>=)", text)]
    terms, signs = parts[::2], set(parts[1::2])
    if signs == {">="}:
        terms.reverse()
    if len(signs) == 1 and all(terms) and not any(set(term) & set("<>") for term in terms):
        match [term if (limit := _limit(term)) is None else limit for term in terms]:
            case [str(metric), float(high)]:
                return {"metric": metric, "max": high}
            case [float(low), str(metric)]:
                return {"metric": metric, "min": low}
            case [float(low), str(metric), float(high)]:
                return {"metric": metric, "min": low, "max": high}
    raise InvalidArgumentError(
        f"the constraint {text!r} is not like 'risk <= 0.05', 'ssb >= 1e5' or '0 <= x <= 1' "
        "(the limit itself always passes)"
    )


def _limit(term: str) -> float | None:
    try:
        limit = Decimal(term.removesuffix("%"))
    except InvalidOperation:
        return None
    if not limit.is_finite():
        return None
    return float(limit.scaleb(-2) if term.endswith("%") else limit)
