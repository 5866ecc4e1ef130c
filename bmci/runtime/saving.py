"""Keeping a profile on disk in step with what the caregiver and the session change."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from bmci.errors import BmciError
from bmci.runtime.engine import Snapshot
from bmci.runtime.source_table import is_device
from bmci.sense.calibration import Calibration
from bmci.store.profiles import Profile, load_profile, make_current, save_profile
from bmci.store.progress import save_plan
from bmci.system.errands import Errands
from bmci.system.log import log

_CLOSE_S = 10.0


class Saver:
    """``profile`` is the one in force, with this run's flags on top. Only changes are written.

    The writing has a thread of its own, so a stalled disk stops neither the window nor a call.
    """

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.failures: deque[str] = deque()  # for the owner to take, and to tell
        self._errands = Errands("saver")

    def change(self, profile: Profile) -> None:
        """Take the caregiver's change, or another person's profile."""
        old, self.profile = self.profile, profile
        if profile.name != old.name:
            self._later(partial(make_current, profile.name))
        else:
            self._later(partial(save_profile, profile, since=old))

    def follow(self, old: Snapshot, new: Snapshot, *, simulated: bool) -> None:
        """Save what the session changed between two snapshots.

        What a simulated user or a file changes is not saved, but for the progress of training.
        """
        if new.plan and new.plan is not old.plan:
            self._later(partial(save_plan, self.profile.name, new.plan, simulated=simulated))
        if not is_device(self.profile.input.source):
            return
        if new.view.settings is not old.view.settings:
            changed = self.profile.with_session_settings(new.view.settings)
            if changed != self.profile:
                self.change(changed)
        if new.calibration and new.calibration is not old.calibration:
            self.profile = replace(self.profile, calibration=new.calibration)
            self._later(partial(_save_calibration, self.profile, new.calibration))

    def name_sensor(self, lasting: str | None) -> None:
        """Keep the sensor's own name, so that tomorrow no other device is opened in its place."""
        old = self.profile
        if lasting and lasting != old.input.source:
            self.profile = replace(old, input=replace(old.input, source=lasting))
            self._later(partial(_save_source, self.profile, old))

    def close(self) -> None:
        """Wait for the last changes to be written, unless the disk has stalled."""
        self._errands.close(_CLOSE_S)

    def _later(self, write: Callable[[], object]) -> None:
        self._errands.add(partial(self._try, write))

    def _try(self, write: Callable[[], object]) -> None:
        try:
            write()
        except (BmciError, OSError) as error:
            self.failures.append(str(error))
        except Exception as error:
            log("Saving failed", error)
            self.failures.append(f"The settings could not be saved ({error!r}).")


def _save_calibration(profile: Profile, calibration: Calibration) -> None:
    stored = _stored(profile)
    # Bands given for this run alone must not cost the profile its own calibration.
    if calibration.fits(stored.control.signal):
        # A calibration belongs with the input that it was measured on, so that is saved too.
        save_profile(profile, since=replace(profile, calibration=None, input=stored.input))


def _save_source(profile: Profile, old: Profile) -> None:
    if _stored(old).input.source == old.input.source:  # and not one given for this run alone
        save_profile(profile, since=old)


def _stored(profile: Profile) -> Profile:
    try:
        return load_profile(profile.name)
    except BmciError:
        return profile
