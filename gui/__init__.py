"""The window of bmci. It draws the engine's snapshots and sends requests; it decides nothing."""

# The screens that Next turns through. screens.py has their classes.
FIRST_RUN = ("welcome", "safety", "consent", "sensor", "signal", "fit", "remote", "check")
ORDER = ("signal", "calibration", "bar", "practice", "mode", "training", "control")  # the paper's
