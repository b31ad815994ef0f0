"""The NEON kernels, cross-compiled and run under qemu-user."""

import pytest
from kit import ROOT, succeed

COMPILER = "aarch64-linux-gnu-gcc"
WARNINGS = ["-std=c11", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]


@pytest.mark.parametrize(("flags", "isa"), [([], "neon"), (["-DBC_PORTABLE"], "portable")])
def test_every_kernel_runs_and_is_right(flags, isa):
    succeed(ROOT / "ci" / "setup", "aarch64")
    sources = [ROOT / "tests/unit/copy_sweep_main.c", *sorted(ROOT.glob("src/copy/**/*.c"))]
    sources += [ROOT / "src/view/layout.c", ROOT / "src/view/contiguity.c"]
    includes = ["-I", ROOT / "include", "-I", ROOT / "src"]
    options = ["-O2", "-static", "-D_GNU_SOURCE", "-DBC_TUNABLE", *flags]
    succeed(COMPILER, *WARNINGS, *options, *includes, *sources, "-o", "sweep")
    assert succeed("qemu-aarch64", "./sweep", 12_000, timeout=600).strip() == isa
