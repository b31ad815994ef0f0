"""NumPy arrays, the array interface and DLPack. The DLPack consumers here have declarations of
their own, and NumPy is the second opinion."""

import ctypes
import itertools
import math
from ctypes import POINTER, c_char_p, c_int32, c_int64, c_uint32, c_uint64, c_void_p, py_object

import bufcheck
import numpy as np
import pytest
from bufcheck import Buffer, Layout
from capi import function

capsule_pointer = function("PyCapsule_GetPointer", c_void_p, py_object, c_char_p)
rename_capsule = function("PyCapsule_SetName", ctypes.c_int, py_object, c_char_p)
USED = {b"dltensor": b"used_dltensor", b"dltensor_versioned": b"used_dltensor_versioned"}
Deleter = ctypes.CFUNCTYPE(None, c_void_p)


class Tensor(ctypes.Structure):
    _fields_ = (
        *(("data", c_void_p), ("device", c_int32 * 2), ("ndim", c_int32)),
        *(("code", ctypes.c_uint8), ("bits", ctypes.c_uint8), ("lanes", ctypes.c_uint16)),
        *(("shape", POINTER(c_int64)), ("strides", POINTER(c_int64)), ("byte_offset", c_uint64)),
    )


class Managed(ctypes.Structure):
    _fields_ = ("tensor", Tensor), ("context", c_void_p), ("deleter", Deleter)


class Versioned(ctypes.Structure):
    _fields_ = (
        *(("version", c_uint32 * 2), ("context", c_void_p), ("deleter", Deleter)),
        *(("flags", c_uint64), ("tensor", Tensor)),
    )


def take(producer):
    try:
        capsule, name = producer.__dlpack__(max_version=(1, 2)), b"dltensor_versioned"
    except TypeError:
        capsule, name = producer.__dlpack__(), b"dltensor"
    managed = (Managed if name == b"dltensor" else Versioned).from_address(
        capsule_pointer(capsule, name)
    )
    rename_capsule(capsule, USED[name])
    return managed


def reader(mistake=None):
    def read(producer):
        managed = take(producer)
        tensor, deleter = managed.tensor, Deleter(ctypes.cast(managed.deleter, c_void_p).value)
        shape, size = tensor.shape[: tensor.ndim], tensor.bits // 8
        if tensor.strides or mistake == "null strides":
            address = ctypes.cast(tensor.strides, c_void_p).value or 0
            strides = [c_int64.from_address(address + 8 * dim).value for dim in range(len(shape))]
        else:
            strides = [math.prod(shape[dim + 1 :]) for dim in range(len(shape))]
        start = (tensor.data or 0) + tensor.byte_offset * (mistake != "byte_offset")
        places = [
            start + size * sum(at * stride for at, stride in zip(index, strides, strict=True))
            for index in (itertools.product(*map(range, shape)) if all(shape) else ())
        ]
        if mistake == "early deleter":
            deleter(ctypes.addressof(managed))
        items = b"".join(ctypes.string_at(place, size) for place in places)
        for _ in range({"no deleter": 0, "early deleter": 0, "two deleters": 2}.get(mistake, 1)):
            deleter(ctypes.addressof(managed))
        return items

    return read


def check(*arguments, cases=200, **options):
    return bufcheck.check_consumer(*arguments, cases=cases, **options)


def test_a_right_dlpack_consumer_passes():
    report = check(reader(), via="dlpack")
    assert report.findings == [] and report.judged == report.cases


@pytest.mark.parametrize(
    ("mistake", "rules", "words"),
    [
        ("byte_offset", {"wrong-result", "read-outside"}, "a byte_offset"),
        ("null strides", {"crash"}, "NULL strides"),
        ("no deleter", {"not-released"}, "run the deleter"),
        ("two deleters", {"released-twice"}, "more than once"),
        ("early deleter", {"used-after-release"}, "after the release"),
    ],
)
def test_each_mistake_with_dlpack_is_found(mistake, rules, words):
    report = check(reader(mistake), via="dlpack", cases=60)
    assert report.errors and {f.rule for f in report.findings} <= rules, report
    assert words in report.errors[0].message


def test_the_read_only_flag_is_judged():
    def clear(producer, heeds_flag):
        array = np.from_dlpack(producer)
        if heeds_flag:
            array[...] = 0
        elif array.size:
            ctypes.memset(array.ctypes.data, 0, 1)

    assert check(lambda t: clear(t, True), writes=True, via="dlpack").ok
    report = check(lambda t: clear(t, False), writes=True, via="dlpack")
    assert [f.rule for f in report.errors] == ["readonly-written"]


@pytest.mark.parametrize(
    ("via", "consumer"),
    [("dlpack", np.from_dlpack), ("array_interface", np.asarray), ("numpy", np.asarray)],
)
def test_numpy_reads_what_the_oracle_does(via, consumer):
    report = check(lambda given: consumer(given).tobytes(), via=via, cases=600)
    assert report.findings == [] and report.judged > 550


def test_each_front_offers_only_its_own_protocol():
    def protocols(given):
        names = "__array_interface__", "__dlpack__"
        return bufcheck._native.is_exporter(given), *(hasattr(given, name) for name in names)

    assert check(protocols, lambda b: (False, True, False), via="array_interface", cases=20)
    assert check(protocols, lambda b: (False, False, True), via="dlpack", cases=20)


def test_an_ndarray_s_byte_order_is_varied():
    def values(array, is_mended):
        native = array.dtype.newbyteorder("=")
        return (array.astype(native) if is_mended else array.view(native)).tolist()

    options = {"expected": Buffer.tolist, "via": "numpy", "formats": ["i", ">i", "<i"]}
    assert check(lambda array: values(array, True), **options).findings == []
    (finding,) = check(lambda array: values(array, False), **options).findings
    assert finding.case.format == ">i" and "ignores the format's byte order" in finding.message


def test_an_ignored_offset_of_the_array_interface_is_found():
    class Copy:
        def __init__(self, given):
            self.base, self.__array_interface__ = given, {**given.__array_interface__, "offset": 0}

    report = check(lambda given: np.asarray(Copy(given)).tobytes(), via="array_interface")
    assert report.errors[0].case.strides[0] < 0 and "an offset" in report.errors[0].message


def test_transfers_go_through_the_fronts():
    def copy(dst, src):
        np.asarray(dst)[...] = np.array(src)

    assert bufcheck.check_transfer(copy, via="array_interface", overlap="any", cases=200).ok
    with pytest.raises(ValueError, match="cannot say"):
        check(np.asarray, via="numpy", case=Layout(1, suboffsets=0))


class TwoFaced(np.ndarray):
    """Its buffer is its own, and its other protocols are those of `other`."""

    @property
    def __array_interface__(self):
        return self.other.__array_interface__

    def __dlpack__(self, **options):
        return self.other.__dlpack__(**options)


def frozen(array):
    view = array.view()
    view.flags.writeable = False
    return view


@pytest.mark.parametrize(
    ("own", "other", "rules"),
    [
        (lambda a: a, lambda a: a, set()),
        (lambda a: a, frozen, set()),
        (lambda a: a, np.copy, set()),
        (lambda a: a, lambda a: a.T, {"neighbour-differs"}),
        (lambda a: a, lambda a: a.view("f4"), {"neighbour-differs"}),
        (frozen, lambda a: a, {"neighbour-writable"}),
        (lambda a: a, np.ravel, {"neighbour-doubtful"}),
    ],
)
def test_an_exporter_s_other_protocols_are_held_against_its_buffer(own, other, rules):
    matrix = np.arange(4, dtype="i4").reshape(2, 2)
    exporter = own(matrix).view(TwoFaced)
    exporter.other = other(matrix)
    report = bufcheck.check_exporter(exporter)
    assert {f.rule for f in report.findings if "neighbour" in f.rule} == rules
