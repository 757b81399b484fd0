"""Turns plain values, as in a study file, into messages."""

from collections.abc import Iterable, Mapping
from typing import Any

from leadline._decode import enum_word, is_map, is_repeated
from leadline._errors import InvalidArgumentError
from leadline._values import number, unknown, whole

_TRUTHS = {"true": True, "false": False}


def fields(descriptor: Any, values: Any, path: str = "") -> dict[str, Any]:
    """Check a mapping against a message's descriptor, and return its constructor's arguments."""
    known = {**descriptor.fields_by_camelcase_name, **descriptor.fields_by_name}
    arguments: dict[str, Any] = {}
    for key, value in _items(values, path):
        if key not in known:
            where = f"in {path}, the key" if path else "the key"
            raise unknown(where, key, descriptor.fields_by_name)
        field, here = known[key], f"{path}.{key}" if path else key
        if value is None or key in ("create_time", "createTime"):
            continue
        if is_map(field):
            kind = field.message_type.fields_by_name["value"]
            arguments[field.name] = {
                str(name): _one(kind, item, f"{here}[{name!r}]")
                for name, item in _items(value, here)
            }
        elif is_repeated(field):
            if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
                raise InvalidArgumentError(f"{here} is {value!r}, not a list")
            arguments[field.name] = [_one(field, v, f"{here}[{i}]") for i, v in enumerate(value)]
        else:
            arguments[field.name] = _one(field, value, here)
    return arguments


def _items(values: Any, path: str) -> Iterable[tuple[Any, Any]]:
    if not hasattr(values, "items"):
        raise InvalidArgumentError(f"{path} is {values!r}, not a mapping")
    return list(values.items())


def _one(field: Any, value: Any, path: str) -> Any:
    if field.message_type:
        return fields(field.message_type, value, path)
    if field.enum_type:
        enum = field.enum_type
        words = {enum_word(enum, known.name): known.number for known in enum.values}
        word = enum_word(enum, str(value).upper())
        if word not in words:
            raise unknown(path, value, list(words)[1:])
        return words[word]
    if field.type == field.TYPE_DOUBLE:
        return number(value, path)
    if field.type == field.TYPE_BOOL:
        if str(value).lower() not in _TRUTHS:
            raise InvalidArgumentError(f"{path} is {value!r}, not true or false")
        return _TRUTHS[str(value).lower()]
    if field.type == field.TYPE_STRING:
        if not isinstance(value, str):
            raise InvalidArgumentError(f"{path} is {value!r}, not text")
        return str(value)
    return whole(value, path, 64 if field.type == field.TYPE_INT64 else 32)
