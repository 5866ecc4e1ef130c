"""The computer that bmci runs on: its folders, lock, log and text files."""
