from collections.abc import Callable

from numpy.typing import ArrayLike

from bmci.dsp import Ring

class Block:
    samples: int
    lost: int
    bridged: int
    at: float
    def __init__(self, samples: int, lost: int, at: float, bridged: int = 0) -> None: ...

class RingWriter:
    ring: Ring
    post: Callable[[object], None]
    def push(self, samples: ArrayLike | bytes, lost: int = 0, bridged: int = 0) -> None: ...

class Callback:
    heard_at: float
    muted: bool
    def __init__(self, writer: RingWriter, channels: int, channel: int = 0) -> None: ...
    def __call__(self, data: bytes, frames: int, time: object, status: int) -> tuple[None, int]: ...
