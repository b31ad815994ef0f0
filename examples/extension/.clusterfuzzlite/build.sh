#!/usr/bin/env bash
set -eu
# Only the extension is instrumented, so that bufcheck's own branches guide nothing.
CFLAGS='' CXXFLAGS='' pip3 install "${BUFCHECK_SOURCE:-./bufcheck}"
pip3 install .

compile_python_fuzzer tests/fuzz_rowsum.py
python3 tests/fuzz_rowsum.py --seeds "$OUT/fuzz_rowsum_seed_corpus.zip"
