"""Samples and requests in, events out. No I/O, thread or clock: time is the sample count."""
