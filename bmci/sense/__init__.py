"""Measuring the muscle: quality, gestures, calibration and the cursor. No I/O, thread or clock."""
