"""Keeping a profile on disk in step with what the caregiver and the session change."""

from dataclasses import replace

from bmci.errors import BmciError
from bmci.runtime.engine import Snapshot
from bmci.runtime.source_table import is_device
from bmci.store.profiles import Profile, load_profile, save_profile
from bmci.store.progress import save_plan


class Saver:
    """``profile`` is the one in force, with this run's flags on top. Only changes are written."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile

    def change(self, profile: Profile) -> None:
        """Take the caregiver's change, or another person's profile."""
        old, self.profile = self.profile, profile
        if profile.name == old.name:
            save_profile(profile, since=old)

    def follow(self, old: Snapshot, new: Snapshot, *, simulated: bool) -> None:
        """Save what the session changed between two snapshots.

        What a simulated user or a file changes is not saved, but for the progress of training.
        """
        profile = self.profile
        if new.plan and new.plan is not old.plan:
            save_plan(profile.name, new.plan, simulated=simulated)
        if not is_device(profile.input.source):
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
