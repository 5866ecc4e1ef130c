"""When one recording ends and the next begins. Each replays without the one before it."""

from bmci.dsp import RATE_HZ
from bmci.schema import to_data
from bmci.session.session import Session
from bmci.sources.source import Source
from bmci.store.recorder import Recorder

_RECORDING_S = 3600


class Rotation:
    """Begins the recordings of one run."""

    def __init__(self, recorder: Recorder, profile_name: str, source: Source) -> None:
        self._recorder, self._profile_name, self._source = recorder, profile_name, source
        self._first_sample = 0

    def is_due(self, session: Session) -> bool:
        """Is a new recording wanted, and could a new session take over unnoticed?"""
        age_s = (session.sample - self._first_sample) / RATE_HZ
        return (age_s >= _RECORDING_S or self._recorder.wants_begin) and session.settled

    def begin(self, session: Session) -> None:
        """Start a recording. The session must be new, or be renewed at once."""
        self._first_sample = session.sample
        self._recorder.begin(
            {
                "profile": self._profile_name,
                "source": self._source.label,
                "simulated": self._source.simulated,
                "source_rate_hz": session.source_rate_hz,
                "start_sample": session.sample,
                "settings": to_data(session.settings),
                "calibration": to_data(session.calibration),
            }
        )
