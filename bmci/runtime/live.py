"""An engine and its profile on disk, as a command or the window uses them from its own thread."""

from collections.abc import Sequence
from dataclasses import replace

from bmci.errors import BmciError
from bmci.events import Event, Notice
from bmci.runtime.engine import Engine
from bmci.runtime.saving import Saver
from bmci.runtime.source_table import is_device, open_source
from bmci.runtime.watchdog import Watchdog
from bmci.session.request_kinds import Configure
from bmci.simulated.demo import calibrate_muscle
from bmci.sources.source import BLOCK_S
from bmci.store.profiles import Profile
from bmci.system.lock import Lock
from bmci.system.log import log

# These say what the equipment did. Other notices may say something about the person.
_LOGGED = ("input", "sample", "stalled", "recording", "serial", "bridge", "lirc", "mqtt", "sound")


class Live:
    """Runs ``profile``, and saves what the person changes: the mode, efforts and calibration.

    What a simulated user or a file changes is not saved, but for the progress of training. With
    ``unattended``, a process that freezes ends itself.
    """

    def __init__(
        self,
        profile: Profile,
        outputs: Sequence[str] = (),
        *,
        seed: int = 0,
        fast: bool = False,
        sound: bool = True,
        unattended: bool = False,
        window: bool = False,
    ) -> None:
        self._saver = Saver(profile)
        self._outputs, self._seed, self._fast, self._sound = outputs, seed, fast, sound
        self._window = window
        self._lock = Lock()
        self._watchdog = Watchdog() if unattended else None
        try:
            self._build(profile)
        except BaseException:
            self._release()
            raise

    def _build(self, profile: Profile) -> None:
        signal, calibration = profile.control.signal, profile.calibration
        source = open_source(profile.input, signal, seed=self._seed, fast=self._fast)
        if source.simulated:
            calibration = calibrate_muscle(signal)
        elif calibration and calibration.simulated:
            calibration = None
        profile = replace(profile, calibration=calibration)
        block_s = BLOCK_S if self._window else source.headless_block_s
        self.engine = Engine(source, profile, self._outputs, sound=self._sound, block_s=block_s)
        self._seen = self.engine.snapshot

    @property
    def profile(self) -> Profile:
        """The settings in force."""
        return self._saver.profile

    @property
    def has_sensor(self) -> bool:
        return is_device(self.profile.input.source)

    def poll(self) -> list[Event]:
        events = self.engine.poll()
        snapshot = self.engine.snapshot
        try:
            self._saver.follow(self._seen, snapshot, simulated=self.engine.source.simulated)
        except (BmciError, OSError) as error:
            events.append(Notice(snapshot.view.t, "profile", str(error)))
        if snapshot is not self._seen and self._watchdog:
            self._watchdog.feed()
        self._seen = snapshot
        for event in events:
            if isinstance(event, Notice) and event.topic.startswith(_LOGGED):
                log(f"{event.topic}: {event.message}")
        return events

    def change(self, profile: Profile) -> None:
        """Save the caregiver's change and put it into effect. Changing hardware starts afresh."""
        old, engine = self.profile, self.engine
        retuned = engine.source.simulated and profile.control.signal != old.control.signal
        if retuned or any(
            getattr(profile, k) != getattr(old, k) for k in ("name", "input", "outputs")
        ):
            self._build(profile)  # first, so that a source that cannot be opened changes nothing
            engine.stop()
            self.engine.start()
        else:
            if profile.control != old.control:
                engine.request(Configure(profile.control, engine.snapshot.calibration))
            engine.recorder.configure(profile.recording)
        self._saver.change(profile)

    def stop(self) -> None:
        try:
            self.engine.stop()
        finally:
            self._release()

    def _release(self) -> None:
        if self._watchdog:
            self._watchdog.close()
        self._lock.release()
