"""The window of bmci. It draws the engine's snapshots and sends requests; it decides nothing."""

# The screens of setting up, in the order in which Next turns them. screens.py has their classes.
ORDER = (
    "sensor",
    "signal",
    "fit",
    "calibration",
    "bar",
    "practice",
    "mode",
    "training",
    "remote",
    "control",
)
