"""The engine and its threads: where sources, the session, the outputs and the store meet."""
