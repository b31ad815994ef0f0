"""The C API's side of the protocol, for writing faulty exporters and consumers in a few lines."""

import ctypes
from contextlib import contextmanager
from ctypes import POINTER, c_char_p, c_int, c_ssize_t, c_void_p, py_object

from bufcheck import Flags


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
small_malloc = function("PyMem_Malloc", c_void_p, c_ssize_t)


def numbers(*values):
    return (c_ssize_t * len(values))(*values)


@contextmanager
def held(exporter, flags=Flags.RECORDS_RO):
    view = View()
    get_buffer(exporter, view, flags)
    try:
        yield view
    finally:
        release(view)
