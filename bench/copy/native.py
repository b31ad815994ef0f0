"""The library's routines and CPython's, which take the same arguments."""

import ctypes as c
from typing import Any

from layouts import Array

Sizes = c.POINTER(c.c_ssize_t)


class View(c.Structure):
    _fields_ = (
        ("buf", c.c_void_p),
        ("obj", c.c_void_p),
        ("len", c.c_ssize_t),
        ("itemsize", c.c_ssize_t),
        ("readonly", c.c_int),
        ("ndim", c.c_int),
        ("format", c.c_char_p),
        ("shape", Sizes),
        ("strides", Sizes),
        ("suboffsets", Sizes),
        ("internal", c.c_void_p),
    )


def sizes(*values: int) -> Any:
    return (c.c_ssize_t * len(values))(*values)


def view_of(array: Array) -> View:
    view = View(
        buf=array.ctypes.data,
        len=array.nbytes,
        itemsize=array.itemsize,
        ndim=array.ndim,
        format=f"{array.itemsize}s".encode(),
        shape=sizes(*array.shape),
        strides=sizes(*array.strides),
    )
    view.keeps_alive = array
    return view


def view_of_rows(table: Array, image: Array) -> View:
    """The image, as seen through a table of pointers to its rows."""
    view = view_of(image)
    view.buf = table.ctypes.data
    view.strides[0] = table.itemsize
    view.suboffsets = sizes(0, *[-1] * (image.ndim - 1))
    return view


def routine(library: c.CDLL, name: str) -> Any:
    """`name` is the library's, without its prefix."""
    in_cpython = "PyBuffer_" + name.title().replace("_", "")
    return getattr(library, in_cpython if library is c.pythonapi else "bc_" + name)
