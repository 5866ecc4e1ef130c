"""The profile's choices for steering training."""

from dataclasses import dataclass

from bmci.schema import setting


@dataclass(frozen=True)
class TrainingSettings:
    protocol: str = setting("paper", "paper, null, or the path of a protocol file")
    unannounced: bool = setting(False, "mix the tests into training without saying so")
    adapt: bool = setting(False, "adjust the efforts between trials when the cursor falls short")
