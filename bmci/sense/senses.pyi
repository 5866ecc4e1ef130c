from bmci.sense.calibration import Calibration
from bmci.sense.cursor import Cursor
from bmci.sense.gestures import Recogniser
from bmci.sense.moment import Emit, Moment
from bmci.sense.quality import Problem, Trust
from bmci.sense.resampling import Samples
from bmci.sense.settings import SenseSettings

class Senses:
    cursor: Cursor
    recogniser: Recogniser
    def __init__(
        self,
        settings: SenseSettings,
        calibration: Calibration | None,
        source_rate_hz: float,
        origin: int,
        sample: int,
        emit: Emit,
    ) -> None: ...
    def calibrate(self, settings: SenseSettings, calibration: Calibration | None) -> None: ...
    def add(self, samples: Samples) -> None: ...
    def step(self, trust: Trust, fault: Problem | None) -> Moment | None: ...
