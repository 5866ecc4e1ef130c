"""Word prediction, and the word lists that it starts from."""
