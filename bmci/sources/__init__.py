"""Where live signal comes from: a microphone input, a serial port, a file or the simulated user."""
