"""The project as an outsider meets it: a copy of the checkout, and the tools around it."""

import functools
import os
import re
import shutil
from pathlib import Path

from kit import BUFCHECK, ROOT, run, succeed

# Older sanitizers cannot start under the address randomization of newer kernels.
UNRANDOMIZED = ["setarch", "-R"] if run("setarch", "-R", "true").returncode == 0 else []

# Nobody's own settings apply, and a commit needs a name.
PLAIN_GIT = {
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_SYSTEM": os.devnull,
    **{f"GIT_{role}_NAME": "test" for role in ("AUTHOR", "COMMITTER")},
    **{f"GIT_{role}_EMAIL": "test@example.invalid" for role in ("AUTHOR", "COMMITTER")},
}


def setup(*groups):
    succeed(ROOT / "ci" / "setup", *groups)


def edit(path, old, new):
    assert old in Path(path).read_text()
    Path(path).write_text(Path(path).read_text().replace(old, new))


def git(*arguments, **options):
    return succeed("git", *arguments, env=PLAIN_GIT, **options)


def commit_all(folder="."):
    git("init", "--quiet", "--initial-branch=main", cwd=folder)
    git("add", "--all", cwd=folder)
    git("commit", "--quiet", "--allow-empty", "--message=Change", cwd=folder)


def copy_checkout(destination):
    ignored = shutil.ignore_patterns(".git", "build", "bufcheck-out", "__pycache__", ".*_cache")
    return Path(shutil.copytree(ROOT, destination, ignore=ignored, symlinks=True))


@functools.cache
def help_section(title):
    """The first word of each line of a section of `bufcheck --help`."""
    section = succeed(BUFCHECK, "--help").partition(f"\n{title}:\n")[2].partition("\n\n")[0]
    names = [line.split()[0] for line in section.splitlines()]
    assert names
    return names


def target_names():
    return help_section("Targets")


def newest_clang():
    """The C and the C++ compiler."""
    names = [path.name for folder in os.get_exec_path() for path in Path(folder).glob("clang-*")]
    versions = [int(name[6:]) for name in names if re.fullmatch(r"clang-\d+", name)]
    suffix = f"-{max(versions)}" if versions else ""
    return f"clang{suffix}", f"clang++{suffix}"
