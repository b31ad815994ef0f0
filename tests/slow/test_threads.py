"""Any thread may call any function of the library."""

from kit import ROOT, run, succeed
from project import UNRANDOMIZED


def test_threads_that_share_objects_do_not_race():
    sources = [ROOT / "tests" / "portability" / "threads.c", *(ROOT / "src").rglob("*.c")]
    folders = ["-I", ROOT / "include", "-I", ROOT / "src"]
    succeed("clang", "-g", "-fsanitize=thread", "-DBC_PORTABLE", *folders, *sources, "-pthread")
    result = run(*UNRANDOMIZED, "./a.out")
    assert (result.returncode, result.stderr) == (0, "")
