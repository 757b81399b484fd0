"""Turns the server's messages into records and plain values."""

from datetime import timezone
from typing import Any, TypeVar

from google.protobuf.message import Message

from leadline import _records
from leadline._cells import joined
from leadline.v1 import study_pb2

T = TypeVar("T")


def record(kind: type[T], message: Message, of: study_pb2.Study, **more: Any) -> T:
    """Return a record with its fields of a message about a study."""
    own = getattr(kind, "__dataclass_fields__", ())
    fields = {f.name: _field(message, f, of) for f in message.DESCRIPTOR.fields if f.name in own}
    return kind(**fields, **more)


def plain(message: Message, of: study_pb2.Study) -> dict[str, Any]:
    """Return the fields that are set, in the form of a study file."""
    return {field.name: _field(message, field, of) for field, _ in message.ListFields()}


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


def _field(message: Message, field: Any, of: study_pb2.Study) -> Any:
    value = getattr(message, field.name)
    if is_map(field) and field.name == "parameters":
        return joined(of, message)
    if is_map(field):
        return {key: _value(value[key], of) for key in sorted(value)}
    if is_repeated(field):
        kind = field.message_type and getattr(_records, field.message_type.name, None)
        return (_records.Rows if hasattr(kind, "_row") else list)(_value(v, of) for v in value)
    if field.enum_type:
        known = field.enum_type.values_by_number.get(value)  # a newer server may know more
        return enum_word(field.enum_type, known.name) if known else str(value)
    if (field.message_type or field.containing_oneof) and not message.HasField(field.name):
        return None
    return _value(value, of)


def _value(value: Any, of: study_pb2.Study) -> Any:
    if not hasattr(value, "DESCRIPTOR"):
        return value
    name = value.DESCRIPTOR.name
    if name == "Timestamp":
        return value.ToDatetime(timezone.utc)
    if name == "Warning":
        return record(_records.ResultWarning, value, of)
    if name == "Point":
        return joined(of, value)
    return (
        record(getattr(_records, name), value, of) if hasattr(_records, name) else plain(value, of)
    )
