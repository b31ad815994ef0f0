"""The C API's side of the protocol through ctypes, with no use of bufcheck."""

import ctypes
import math
from contextlib import contextmanager
from ctypes import POINTER, c_char_p, c_int, c_ssize_t, c_void_p, py_object

SIMPLE, WRITABLE, FORMAT, ND, STRIDES, INDIRECT = 0, 0x1, 0x4, 0x8, 0x18, 0x118
C_CONTIGUOUS, F_CONTIGUOUS, ANY_CONTIGUOUS = 0x38, 0x58, 0x98


class View(ctypes.Structure):
    _fields_ = (
        *(("buf", c_void_p), ("obj", c_void_p), ("len", c_ssize_t), ("itemsize", c_ssize_t)),
        *(("readonly", c_int), ("ndim", c_int), ("format", c_char_p)),
        *((name, POINTER(c_ssize_t)) for name in ("shape", "strides", "suboffsets")),
        ("internal", c_void_p),
    )


def function(name, result, *arguments):
    return ctypes.PYFUNCTYPE(result, *arguments)((name, ctypes.pythonapi))


get_buffer = function("PyObject_GetBuffer", c_int, py_object, POINTER(View), c_int)
release = function("PyBuffer_Release", None, POINTER(View))
incref = function("Py_IncRef", None, c_void_p)
decref = function("Py_DecRef", None, c_void_p)
raw_malloc = function("PyMem_RawMalloc", c_void_p, c_ssize_t)
raw_free = function("PyMem_RawFree", None, c_void_p)
fill_info = function(
    "PyBuffer_FillInfo", c_int, POINTER(View), c_void_p, c_void_p, c_ssize_t, c_int, c_int
)
small_malloc = function("PyMem_Malloc", c_void_p, c_ssize_t)


def numbers(*values):
    return (c_ssize_t * len(values))(*values)


@contextmanager
def held(exporter, flags=STRIDES | FORMAT):
    view = View()
    get_buffer(exporter, view, flags)
    try:
        yield view
    finally:
        release(view)


def error_of(call, *arguments):
    try:
        call(*arguments)
    except Exception as error:
        return error
    return None


def ask(exporter, flags):
    """The answer to one request, which is never released. `error` is None for a grant."""
    view = View(obj=1)
    view.error = error_of(get_buffer, exporter, view, flags)
    return view


def made(shape=None, strides=None, suboffsets=None, itemsize=1, **fields):
    """A pointer to a view of zeros."""
    memory = ctypes.create_string_buffer(4096)
    usual = {"len": math.prod(shape or ()) * itemsize, "ndim": len(shape or ())}
    view = View(ctypes.addressof(memory), itemsize=itemsize, **{**usual, **fields})
    view.memory = memory
    view.shape, view.strides, view.suboffsets = (
        values and numbers(*values) for values in (shape, strides, suboffsets)
    )
    return ctypes.pointer(view)


as_memoryview = function("PyMemoryView_FromBuffer", py_object, POINTER(View))
