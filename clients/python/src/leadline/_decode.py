"""Turns the server's messages into records and plain values."""

from datetime import timezone
from typing import Any, TypeVar

from google.protobuf.message import Message

from leadline import _records

T = TypeVar("T")


def record(kind: type[T], message: Message, **more: Any) -> T:
    """Return a record with every field of its message."""
    fields = {field.name: _field(message, field) for field in message.DESCRIPTOR.fields}
    return kind(**fields, **more)


def plain(message: Message) -> dict[str, Any]:
    """Return the fields that are set, in the form of a study file."""
    return {field.name: _field(message, field) for field, _ in message.ListFields()}


def enum_word(enum: Any, name: str) -> str:
    """Shorten the name of a value, as STATE_BUDGET_SPENT to budget_spent."""
    return name.removeprefix(enum.values[0].name.removesuffix("UNSPECIFIED")).lower()


def is_repeated(field: Any) -> bool:
    """Tell whether a field is a list or a map. Old runtimes have only label, new ones lack it."""
    if hasattr(field, "is_repeated"):
        return bool(field.is_repeated)
    return bool(field.label == field.LABEL_REPEATED)


def is_map(field: Any) -> bool:
    """Tell whether a field is a map."""
    return bool(field.message_type and field.message_type.GetOptions().map_entry)


def _field(message: Message, field: Any) -> Any:
    value = getattr(message, field.name)
    if is_map(field):
        return {key: _value(value[key]) for key in sorted(value)}
    if is_repeated(field):
        kind = field.message_type and getattr(_records, field.message_type.name, None)
        return (_records.Rows if hasattr(kind, "_row") else list)(map(_value, value))
    if field.enum_type:
        known = field.enum_type.values_by_number.get(value)  # a newer server may know more
        return enum_word(field.enum_type, known.name) if known else str(value)
    if field.message_type and not message.HasField(field.name):
        return None
    return _value(value)


def _value(value: Any) -> Any:
    if not hasattr(value, "DESCRIPTOR"):
        return value
    name = value.DESCRIPTOR.name
    if name == "Timestamp":
        return value.ToDatetime(timezone.utc)
    if name == "Warning":
        return record(_records.ResultWarning, value)
    if name == "Point":
        return plain(value)["parameters"]
    return record(getattr(_records, name), value) if hasattr(_records, name) else plain(value)
