"""What can be seen of a simulator, so that the server can tell when it has changed."""

import contextlib
import functools
import hashlib
import inspect
import numbers
import os
import sys
import threading
import types
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from pathlib import Path
from typing import Any

Parts = dict[str, str]

# The service's limits, less room for the part that holds the rest.
_MAX_PARTS = 99
_MAX_NAME = 128
# These bound the time that a large object takes. What lies beyond them is not seen.
_MAX_DEPTH = 12
_MAX_VALUES = 200_000
_MAX_HASHED_BYTES = 1 << 28

_lock = threading.Lock()
_in_use: dict[int, Parts] = {}  # by the id of a simulator that a loop is running
_before: dict[str, Parts] = {}  # by the parts that a simulator had when its loop ended


@contextlib.contextmanager
def fingerprint(simulate: Callable[..., Any]) -> Iterator[Parts]:
    """Yield a digest of the function, and of each thing that it refers to, for one search.

    What changes meanwhile, such as a list of calls or a cache, is the simulator's own doing. It
    does not make the simulator another one in the next search of this process.
    """
    with _lock:
        parts = _in_use.get(id(simulate))
        if parts is None:
            parts = _Walk().parts(simulate)
            parts = _in_use[id(simulate)] = _before.get(repr(parts), parts)
    try:
        yield parts
    finally:
        with _lock:
            _in_use.pop(id(simulate), None)
            _before[repr(_Walk().parts(simulate))] = parts


class _Walk:
    """Describes the user's own code and values. Of a library it takes the name and the version."""

    def __init__(self) -> None:
        self._parts: Parts = {}
        self._seen: dict[int, object] = {}  # holding each keeps its id from being used again
        self._values = 0

    def parts(self, simulate: object) -> Parts:
        self._add("the function", simulate, 0)
        return dict(sorted(self._parts.items()))

    def _add(self, name: str, value: object, depth: int) -> None:
        description = self._describe(value, depth)
        name = name[:_MAX_NAME]
        if name not in self._parts and len(self._parts) >= _MAX_PARTS:
            name = "the rest"
        self._parts[name] = _digest(self._parts.get(name, "") + description)

    def _describe(self, value: Any, depth: int) -> str:
        self._values += 1
        try:
            if isinstance(value, str | os.PathLike):
                return repr(os.fspath(value)) + _file(value)
            if value is None or isinstance(value, numbers.Number | bytes | range | Enum):
                return repr(value)
            if id(value) in self._seen or depth > _MAX_DEPTH or self._values > _MAX_VALUES:
                return ""
            self._seen[id(value)] = value
            return _digest(type(value).__qualname__ + self._content(value, depth + 1))
        except Exception:  # an object may do anything when it is looked at
            return ""

    def _all(self, values: Any, depth: int) -> str:
        return repr([self._describe(value, depth) for value in list(values)])

    def _content(self, value: Any, depth: int) -> str:
        if isinstance(value, types.FunctionType):
            return self._function(value, depth)
        if isinstance(value, types.CodeType):
            # Comments and line numbers are left out, since they change no result.
            return repr((value.co_code, value.co_names)) + self._all(value.co_consts, depth)
        if isinstance(value, types.MethodType):
            return self._all([value.__func__, value.__self__], depth)
        if isinstance(value, functools.partial):
            return self._all([value.func, value.args, value.keywords], depth)
        if isinstance(value, property):
            return self._describe(value.fget, depth)
        if isinstance(value, types.ModuleType):
            return value.__name__ + self._module(value, depth)
        if isinstance(value, type):
            own = _is_own(sys.modules.get(value.__module__))
            return value.__qualname__ + self._all(
                [vars(value), value.__bases__] if own else [], depth
            )
        if isinstance(value, Mapping):
            return self._all(value.keys(), depth) + self._all(value.values(), depth)
        if isinstance(value, list | tuple):
            return self._all(value, depth)
        if isinstance(value, set | frozenset):
            return self._all(sorted(value, key=repr), depth)
        return self._instance(value, depth)

    def _function(self, function: types.FunctionType, depth: int) -> str:
        code = function.__code__
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # the cell is empty
                self._add(name, cell.cell_contents, depth)
        if _is_library_file(code.co_filename):
            return function.__qualname__ + _version(function.__module__)
        for name in sorted(_names(code) & function.__globals__.keys()):
            if not name.startswith("__"):
                self._add(name, function.__globals__[name], depth)
        return self._all([code, function.__defaults__, function.__kwdefaults__], depth)

    def _module(self, module: types.ModuleType, depth: int) -> str:
        if not _is_own(module):
            return _version(module.__name__)
        # Which submodules a package holds depends on what has been imported so far.
        inner = f"{module.__name__}."
        public = {
            name: value
            for name, value in vars(module).items()
            if not name.startswith("__") and getattr(value, "__name__", None) != inner + name
        }
        folder = Path(module.__file__ or "").parent
        sources = sorted(folder.rglob("*.py")) if hasattr(module, "__path__") else []
        return self._describe(public, depth) + "".join(map(_file, sources))

    def _instance(self, value: Any, depth: int) -> str:
        kind = type(value)
        if _is_own(sys.modules.get(kind.__module__)) or kind is types.SimpleNamespace:
            slots = [getattr(value, name, None) for name in getattr(kind, "__slots__", ())]
            return self._all([kind, getattr(value, "__dict__", None), slots], depth)
        if kind.__module__ == "argparse":
            return self._describe(vars(value), depth)
        if hasattr(kind, "__array__"):  # NumPy's arrays, and the frames of pandas
            array = value.__array__()
            if array.dtype.hasobject:
                return self._all(array.flat[:_MAX_VALUES], depth)
            return repr(array.shape) + hashlib.sha256(array.tobytes()).hexdigest()
        return self._describe(
            getattr(value, "__wrapped__", None), depth
        )  # as under functools.cache


def _names(code: types.CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if inspect.iscode(constant))
    return set(code.co_names).union(*inner)


def _is_library_file(path: str) -> bool:
    standard = os.path.dirname(os.__file__) + os.sep
    installed = {"site-packages", "dist-packages"} & set(Path(path).parts)
    return bool(installed) or path.startswith((standard, "<frozen"))


def _is_own(module: types.ModuleType | None) -> bool:
    if module is None or module.__name__.partition(".")[0] == "leadline":
        return False
    path = getattr(module, "__file__", None)
    return module.__name__ == "__main__" or (path is not None and not _is_library_file(path))


def _version(module: str) -> str:
    package = sys.modules.get(module.partition(".")[0])
    return str(vars(package).get("__version__", "")) if package else ""


def _file(path: str | os.PathLike[str]) -> str:
    """Return a digest of the file that some text names, if it names one."""
    if not os.path.isfile(path):
        return ""
    status = os.stat(path)
    if status.st_size > _MAX_HASHED_BYTES:
        return f"{status.st_size} {status.st_mtime_ns}"
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:32]
