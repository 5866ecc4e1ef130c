"""Real parts for tests to run against: a virtual microphone, a screen, a simulated board."""
