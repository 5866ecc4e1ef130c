"""The window of bmci. It draws the engine's snapshots and sends requests; it decides nothing."""

# Each screen is a module here with a class ``Page``, imported when it is first shown.
ORDER = (
    "sensor",
    "signal",
    "calibration",
    "bar",
    "practice",
    "mode",
    "training",
    "remote",
    "control",
)
