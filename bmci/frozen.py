"""``@dataclass(frozen=True)``, in half the time.

That compiles six methods for each class, which took a third of the window's start. Three of them
need no compiling.
"""

from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: type[T]) -> type[T]:
    cls.__doc__ = cls.__doc__ or cls.__name__  # or one is made, slowly, from the signature
    made: Any = dataclass(frozen=True, eq=False, repr=False)(cls)
    values = attrgetter("__class__", *(f.name for f in fields(made) if f.compare))
    made.__eq__ = lambda a, b: values(a) == values(b) if type(a) is type(b) else NotImplemented
    made.__hash__ = lambda self: hash(values(self))
    made.__repr__ = _describe
    return cls


def _describe(self: Any) -> str:
    shown = (f"{f.name}={getattr(self, f.name)!r}" for f in fields(self) if f.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"
