"""Deciding what the person means. No I/O, thread or clock: time is the sample count."""
