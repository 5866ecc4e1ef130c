from dataclasses import FrozenInstanceError, dataclass, field, replace

import pytest

from bmci.frozen import frozen


@pytest.mark.parametrize("decorate", [frozen, dataclass(frozen=True)])
def test_it_behaves_as_a_frozen_dataclass_does(decorate):
    @decorate
    class Base:
        t: float
        secret: str = field(default="hush", repr=False)

    @decorate
    class Child(Base):
        pass

    one = Base(1.0)
    assert one == Base(1.0) == replace(Base(2.0), t=1.0)
    assert one not in (Base(2.0), Base(1.0, "other"), Child(1.0), (1.0, "hush"), None)
    assert len({one, Base(1.0), Base(2.0), Child(1.0)}) == 3
    assert repr(Child(1.0)).endswith(".Child(t=1.0)")
    with pytest.raises(FrozenInstanceError):
        one.t = 2.0
