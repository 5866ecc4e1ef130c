"""The window of bmci."""
