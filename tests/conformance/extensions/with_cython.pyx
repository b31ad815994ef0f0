# cython: language_level=3
from cython cimport view


def array(mode):
    cdef view.array result = view.array((2, 3), sizeof(double), "d", mode)
    cdef double[:, :] items = result
    items[:, :] = 1
    return result


def whole(double[:, :] items):
    return items


def every_other_column(double[:, :] items):
    return items[:, ::2]


def constant(const unsigned char[:] items):
    return items


def read_strided(const double[:, :] items):
    return [[items[i, j] for j in range(items.shape[1])] for i in range(items.shape[0])]


def read_packed(const double[:, ::1] items):
    return read_strided(items)


def read_generic(const double[::view.generic, ::view.generic] items):
    return [[items[i, j] for j in range(items.shape[1])] for i in range(items.shape[0])]


def read_copy(const double[:, :] items):
    return read_strided(items.copy())


def clear(double[:, :] items):
    items[:, :] = 0
