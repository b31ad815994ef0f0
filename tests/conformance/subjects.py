"""What is checked of each peer. All of it is source text, so that the page can show what ran."""

from typing import NamedTuple


class Subject(NamedTuple):
    expression: str
    options: str = ""


class Peer(NamedTuple):
    setup: str
    exporters: list[Subject]
    consumers: list[Subject]


def each(*expressions: str, options: str = "") -> list[Subject]:
    return [Subject(expression, options) for expression in expressions]


MATRICES = "Buffer.tolist, ndim=2"
ZEROS = "writes=lambda b: bytes(b.nbytes)"

PEERS = {
    "CPython": Peer(
        """\
import array, ctypes, io, mmap
members = [("a", ctypes.c_char), ("b", ctypes.c_double)]
Struct = type("Struct", (ctypes.Structure,), {"_fields_": members})
Union = type("Union", (ctypes.Union,), {"_fields_": members})
""",
        each(
            "b'abc'",
            "bytearray(b'abc')",
            "array.array('d', [1, 2])",
            "mmap.mmap(-1, 4096)",
            "memoryview(bytearray(24)).cast('i', (2, 3))",
            "memoryview(b'abcdef')[::-2]",
            "memoryview(b'abcdef')[0:0:2]",
            "(ctypes.c_int * 3 * 2)()",
            "Struct()",
            "Union()",
        ),
        [
            *each(
                "bytes", "bytearray", "lambda b: b''.join([b])", "lambda b: io.BytesIO(b).read()"
            ),
            Subject("lambda b: memoryview(b).tolist()", "Buffer.tolist"),
            Subject("lambda b: io.BytesIO(bytes(b.nbytes)).readinto(b)", ZEROS),
        ],
    ),
    "numpy": Peer(
        """\
import numpy as np
matrix = np.arange(6.0).reshape(2, 3)
padded = np.dtype({"names": ["a"], "formats": ["B"], "itemsize": 4})
nested = np.dtype([("a", [("x", "d"), ("y", "B")]), ("b", "B")], align=True)
""",
        [
            *each("matrix", "matrix.T", "matrix[::-1, ::2]", "np.broadcast_to(matrix, (2, 2, 3))"),
            *each("matrix[:0]", "np.float64(1)", "np.datetime64(1, 's')", "np.zeros(2, 'M8[s]')"),
            *each("np.zeros(2, 'i,B')", "np.zeros(1, 'i,B')", "np.zeros(2, padded)"),
            Subject("np.zeros(2, nested)", "offsets={'a': 0, 'b': 16}"),
        ],
        each("lambda b: np.asarray(b).tobytes()", "lambda b: np.frombuffer(b, 'B')"),
    ),
    "cython": Peer(
        "import with_cython as cy\n",
        each(
            "cy.array('c')",
            "cy.array('fortran')",
            "cy.whole(cy.array('c'))",
            "cy.every_other_column(cy.array('c'))",
            "cy.constant(b'abc')",
        ),
        [
            *each(
                "cy.read_strided",
                "cy.read_packed",
                "cy.read_generic",
                "cy.read_copy",
                options=MATRICES,
            ),
            Subject("cy.clear", ZEROS + ", ndim=2"),
        ],
    ),
    "pybind11": Peer(
        "import with_pybind11 as pb\n",
        each("pb.Matrix(24, 8)", "pb.Matrix(8, 16)", "pb.Matrix(80, 16)", "pb.Matrix(24, 8, True)"),
        each("pb.read"),
    ),
    "nanobind": Peer(
        "import with_nanobind as nb\n",
        each("nb.matrix(3, 1)", "nb.matrix(1, 2)", "nb.matrix(10, 2)", "nb.constant_matrix(3, 1)"),
        each("nb.read"),
    ),
    "cffi": Peer(
        "import cffi\nffi = cffi.FFI()\n",
        each("ffi.buffer(ffi.new('int[3]'))"),
        each("lambda b: ffi.buffer(ffi.from_buffer(b))[:]"),
    ),
    "pyarrow": Peer(
        "import numpy as np, pyarrow as pa\n",
        each(
            "pa.py_buffer(b'abc')",
            "pa.py_buffer(bytearray(3))",
            "pa.Tensor.from_numpy(np.eye(2, 3))",
        ),
        # An Arrow buffer is the memory as it lies, in either order.
        [Subject("lambda b: pa.py_buffer(b).to_pybytes()", "lambda b: b.tobytes('A')")],
    ),
    "msgspec": Peer(
        "from msgspec.msgpack import decode, encode\n",
        each("decode(encode(b'abcdef'), type=memoryview)"),
        [],
    ),
}
