"""The firmware as it is flashed, in its two builds."""

from tauheat_hil.image.files import Build, build, build_for, install, sources

__all__ = ["Build", "build", "build_for", "install", "sources"]
