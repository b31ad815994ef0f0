"""Checks the subjects of one peer, in whichever interpreter runs this, and prints JSON."""

import json
import platform
import sys
from importlib.metadata import version

import bufcheck
from subjects import PEERS


def main(name: str) -> None:
    peer, rows = PEERS[name], []
    names = {"bufcheck": bufcheck, "Buffer": bufcheck.Buffer}
    exec(peer.setup, names)
    for role, subjects in ("exporter", peer.exporters), ("consumer", peer.consumers):
        for expression, options in subjects:
            report = eval(f"bufcheck.check_{role}({expression}, {options})", names)
            rows.append({"role": role, "expression": expression, **report.to_dict()})
    release = platform.python_version() if name == "CPython" else version(name)
    json.dump({"peer": name, "version": release, "rows": rows}, sys.stdout)


main(sys.argv[1])
