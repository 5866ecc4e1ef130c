"""An engine and its profile on disk, as a command or the window uses them from its own thread."""

import faulthandler
import math
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TextIO

from bmci.errors import BmciError
from bmci.events import Event, Notice
from bmci.runtime.engine import Engine, Snapshot
from bmci.runtime.source_table import is_device, open_source
from bmci.session.request_kinds import Configure
from bmci.sources.source import BLOCK_S
from bmci.store.profiles import Profile, load_profile, save_profile
from bmci.system.lock import Lock
from bmci.system.log import log, open_log

# These say what the equipment did. Other notices may say something about the person.
_LOGGED = ("input", "sample", "stalled", "recording", "serial", "bridge", "lirc", "mqtt", "sound")
_FROZEN_S = 30.0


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
        self.profile = profile
        self._outputs, self._seed, self._fast, self._sound = outputs, seed, fast, sound
        self._window = window
        self._rearm_at = 0.0 if unattended else math.inf
        self._lock = Lock()
        self._dump: TextIO | None = None
        try:
            self._build(profile)
        except BaseException:
            self._release()
            raise

    def _build(self, profile: Profile) -> None:
        signal, calibration = profile.control.signal, profile.calibration
        source = open_source(profile.input, signal, seed=self._seed, fast=self._fast)
        if source.simulated:
            from bmci.simulated.demo import calibrate_muscle

            calibration = calibrate_muscle(signal)
        elif calibration and calibration.simulated:
            calibration = None
        profile = replace(profile, calibration=calibration)
        block_s = BLOCK_S if self._window else source.headless_block_s
        self.engine = Engine(source, profile, self._outputs, sound=self._sound, block_s=block_s)
        self._seen = self.engine.snapshot

    @property
    def has_sensor(self) -> bool:
        return is_device(self.profile.input.source)

    def poll(self) -> list[Event]:
        events = self.engine.poll()
        snapshot = self.engine.snapshot
        try:
            self._remember(self._seen, snapshot)
        except (BmciError, OSError) as error:
            events.append(Notice(snapshot.view.t, "profile", str(error)))
        if snapshot is not self._seen and time.monotonic() >= self._rearm_at:
            self._rearm()
        self._seen = snapshot
        for event in events:
            if isinstance(event, Notice) and event.topic.startswith(_LOGGED):
                log(f"{event.topic}: {event.message}")
        return events

    def _rearm(self) -> None:
        """If the engine or its owner freezes, even holding the interpreter, this ends the process,
        and whatever started it starts it again."""
        self._rearm_at = time.monotonic() + _FROZEN_S / 6
        old, self._dump = self._dump, None
        with suppress(OSError):
            self._dump = open_log()  # afresh, since a full log is moved aside
        faulthandler.dump_traceback_later(
            _FROZEN_S, exit=True, file=self._dump or sys.__stderr__ or 2
        )
        if old:
            old.close()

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
        self.profile = profile
        if profile.name == old.name:
            save_profile(profile, since=old)

    def stop(self) -> None:
        try:
            self.engine.stop()
        finally:
            self._release()

    def _release(self) -> None:
        if self._rearm_at < math.inf:
            faulthandler.cancel_dump_traceback_later()
        if self._dump:
            self._dump.close()
        self._lock.release()

    def _remember(self, old: Snapshot, new: Snapshot) -> None:
        profile = self.profile
        if new.plan and new.plan is not old.plan:
            from bmci.store.progress import save_plan  # see Session._begin

            save_plan(profile.name, new.plan, simulated=self.engine.source.simulated)
        if not self.has_sensor:
            return
        if new.view.settings is not old.view.settings:
            self.profile = replace(self.profile, control=new.view.settings)
        if new.calibration and new.calibration is not old.calibration:
            stored = self._stored()
            # Bands given for this run alone must not cost the profile its own calibration.
            if new.calibration.fits(stored.control.signal):
                self.profile = replace(self.profile, calibration=new.calibration)
                profile = replace(profile, input=stored.input)  # it belongs with this input
        if self.profile is not profile and self.profile != profile:
            save_profile(self.profile, since=profile)

    def _stored(self) -> Profile:
        try:
            return load_profile(self.profile.name)
        except BmciError:
            return self.profile
