"""Prints what it takes to embed the interpreter that runs this, one labelled word to a line."""

import os
import shlex
import sys
import sysconfig


def setting(name: str) -> str:
    return str(sysconfig.get_config_var(name) or "")


def header_folders() -> "list[str]":
    """A build that is not installed keeps pyconfig.h apart from the other headers."""
    folders = [sysconfig.get_path("include"), os.path.dirname(sysconfig.get_config_h_filename())]
    if not os.path.exists(os.path.join(folders[0], "Python.h")):
        sys.exit(f"Python.h is not in {folders[0]} (Debian and Ubuntu: apt install python3-dev)")
    return folders


def library() -> str:
    if sysconfig.is_python_build():
        folders = [setting("projectbase")]
    else:
        folders = [setting("LIBDIR"), os.path.join(sys.base_prefix, "lib"), setting("LIBPL")]
    for name in setting("INSTSONAME"), setting("LDLIBRARY"), setting("LIBRARY"):
        for folder in folders:
            if os.path.isfile(os.path.join(folder, name)):
                return os.path.join(folder, name)
    sys.exit(f"it has no libpython in {folders[0]} (Debian and Ubuntu: apt install python3-dev)")


def link_flags() -> "list[str]":
    path = library()
    if not path.endswith(".a"):
        return [path, "-Xlinker", "-rpath", "-Xlinker", os.path.dirname(path)]
    # Extension modules find their symbols in the program.
    whole = ["-no-pie", "-rdynamic", "-Wl,--whole-archive", path, "-Wl,--no-whole-archive"]
    others = shlex.split(" ".join(map(setting, ["LIBS", "MODLIBS", "SYSLIBS"])))
    return whole + [word for word in others if word.startswith("-")]


def main() -> None:
    if sys.implementation.name != "cpython" or sys.hexversion < 0x03080000:
        sys.exit("it is not CPython 3.8 or later")
    executable = os.path.realpath(sys.executable)
    literal = "".join(f"\\{byte:03o}" for byte in os.fsencode(executable))
    lines = [f"cflag -isystem{folder}" for folder in header_folders()]
    lines.append(f'cflag -DBK_PYTHON="{literal}"')
    lines += [f"ldflag {word}" for word in link_flags()]
    lines.append(f"executable {executable}")
    sys.stdout.buffer.write(os.fsencode("\n" + "\n".join(lines) + "\n"))


main()
