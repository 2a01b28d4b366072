"""The firmware as it is flashed: its files, shrunk and compiled."""
