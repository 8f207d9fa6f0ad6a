"""Pickles and copies. Stored pickles call `restore` by this name, so it stays where it is."""

import copyreg
import pickle
from collections.abc import Callable
from typing import Any

from tightbound import _core

# A change to what src/pickling.cpp or src/archive.cpp writes takes the next number.
FORMAT = 1

_Save = Callable[[Any], tuple[Any, ...]]
_STORED: dict[str, tuple[type, _Save, Callable[..., Any]]] = vars(_core)["_stored"]


def restore(version: int, kind: str, *fields: Any) -> Any:
    if version > FORMAT or kind not in _STORED:
        raise pickle.UnpicklingError(
            f"this {kind} was pickled by a later tightbound than {_core.__version__}: upgrade it"
        )
    return _STORED[kind][2](*fields)


def _reducer(kind: str, save: _Save) -> Callable[[Any], Any]:
    return lambda value: (restore, (FORMAT, kind, *save(value)))


for _kind, (_type, _save, _) in _STORED.items():
    copyreg.pickle(_type, _reducer(_kind, _save))
