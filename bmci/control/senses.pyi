from bmci.control.calibration import Calibration
from bmci.control.cursor import Cursor
from bmci.control.gestures import Recogniser
from bmci.control.intake import Samples
from bmci.control.moment import Emit, Moment
from bmci.control.quality import Problem, Trust
from bmci.control.settings import ControlSettings

class Senses:
    cursor: Cursor
    recogniser: Recogniser
    def __init__(
        self,
        settings: ControlSettings,
        calibration: Calibration | None,
        source_rate_hz: float,
        origin: int,
        sample: int,
        emit: Emit,
    ) -> None: ...
    def calibrate(self, settings: ControlSettings, calibration: Calibration | None) -> None: ...
    def add(self, samples: Samples) -> None: ...
    def step(self, trust: Trust, fault: Problem | None) -> Moment | None: ...
