"""Has PyInstaller pack the library that a harness preloads, which nothing imports."""

from bufcheck._run.runtime import HOOKS

binaries = [(str(HOOKS), "bufcheck")]
