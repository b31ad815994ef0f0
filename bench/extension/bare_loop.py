"""The least that a harness of one's own would do: make a Buffer, and call the function."""

import importlib
import os
import sys
import time

import atheris
import bufcheck

SECONDS = float(sys.argv[1])
gather = importlib.import_module("planted").gather
cases, start = 0, time.process_time()


def test(input: bytes) -> None:
    global cases
    draw = atheris.FuzzedDataProvider(input).ConsumeIntInRange
    shape = [draw(0, 16) for _ in range(draw(0, 4))]
    gather(bufcheck.Buffer(shape, [draw(-256, 256) for _ in shape], itemsize=draw(1, 16)))
    cases += 1
    if (seconds := time.process_time() - start) > SECONDS:
        print(cases / seconds, flush=True)
        os._exit(0)


atheris.Setup([sys.argv[0], "-verbosity=0", "-detect_leaks=0"], test)
atheris.Fuzz()
