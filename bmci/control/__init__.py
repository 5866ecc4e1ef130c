"""From samples to decisions. No I/O, thread or clock: time is the sample count."""
