"""OSS-Fuzz packs a harness with PyInstaller."""

from pathlib import Path


def hook_folders() -> list[str]:
    return [str(Path(__file__).parent)]
