"""The firmware as it is flashed: its files, shrunk and compiled."""

from tauheat_hil.image.files import build, install, sources

__all__ = ["build", "install", "sources"]
