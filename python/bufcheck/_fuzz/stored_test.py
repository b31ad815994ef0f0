"""Makes a finding's test fit to run from its own folder."""

import ast
import os
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple

_BY_RERUN = '''\
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


def {name}():
    """The check needs its test's fixtures. That test replays this folder's case first."""
    options = [f"--bufcheck-out={{HERE.parents[1]}}", {test!r}]
    command = [sys.executable, "-m", "pytest", *options]
    assert subprocess.run(command, cwd=HERE / {root!r}).returncode == 0
'''


class Origin(NamedTuple):
    """The pytest test that made a check."""

    root: Path
    node: str


def _import_root(name: str) -> Path | None:
    """The folder that has to be on the path, unless the module is installed."""
    module = sys.modules.get(name.partition(".")[0])
    if not (file := getattr(module, "__file__", None)) or name == "bufcheck":
        return None
    root = Path(file).resolve().parents[hasattr(module, "__path__")]
    homes = (Path(sysconfig.get_path(key)).resolve() for key in ("stdlib", "platlib", "purelib"))
    return None if any(map(root.is_relative_to, homes)) else root


def standalone(test: str, folder: Path, origin: Origin | None) -> str:
    *imports, function = ast.parse(test).body
    assert isinstance(function, ast.FunctionDef)
    if function.args.args and origin:
        root = os.path.relpath(origin.root.resolve(), folder.resolve())
        return _BY_RERUN.format(name=function.name, test=origin.node, root=root)
    names = [n.module or "" for n in imports if isinstance(n, ast.ImportFrom)]
    names += [n.names[0].name for n in imports if isinstance(n, ast.Import)]
    roots = sorted({os.path.relpath(r, folder.resolve()) for r in map(_import_root, names) if r})
    lines = [f"sys.path.insert(0, str(Path(__file__).resolve().parent / {r!r}))\n" for r in roots]
    return f"import sys\nfrom pathlib import Path\n\n{''.join(lines)}\n{test}" if roots else test
