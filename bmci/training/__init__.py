"""Learning to use bmci: practice, the shaping protocol and their scores."""
