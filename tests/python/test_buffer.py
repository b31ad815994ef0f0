import copy
import hashlib
import pickle
import struct

import bufcheck
import pytest
from bufcheck import Buffer, Flags, Format, FormatError, Layout
from bufcheck.strategies import buffers
from hypothesis import Phase, find, given, settings

SEEDED = settings(
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=150,
    phases=[Phase.generate, Phase.shrink],
)


@pytest.mark.parametrize(
    ("buffer", "items"),
    [
        (Buffer(shape=(2,), strides=(2,)), [1, 3]),
        (Buffer(shape=(2, 2), strides=(1, 2)), [[1, 3], [2, 4]]),
        (Buffer(shape=(3,), strides=(-1,)), [3, 2, 1]),
        (Buffer(shape=(2, 2), suboffsets=(1, -1)), [[2, 3], [5, 6]]),
        (Buffer(shape=(2, 0)), [[], []]),
        (Buffer(shape=()), 1),
        (Buffer(shape=(3,), format="d"), [1.0, 2.0, 3.0]),
        (Buffer(shape=(2,), strides=(-6,), format="i", data=struct.pack("2i", 7, -8)), [7, -8]),
        (Buffer(data=b"ab"), [97, 98]),
    ],
    ids=repr,
)
def test_items(buffer, items):
    assert buffer.tolist() == memoryview(buffer).tolist() == items


def test_requests_and_exports_are_recorded():
    buffer = Buffer(2, 2)
    with memoryview(buffer):
        assert buffer.exports == 1
    with pytest.raises(BufferError):
        hashlib.md5(buffer)
    assert buffer.requests == [(Flags.FULL_RO, True), (Flags.SIMPLE, False)]
    assert buffer.exports == 0
    assert f"{Flags.FULL}" == "INDIRECT|WRITABLE|FORMAT"


def test_a_view_keeps_the_memory_alive_and_writes_reach_it():
    view = memoryview(Buffer(2, 3))
    view[1] = 9
    assert view.obj.tobytes() == b"\1\x09"


def test_copies_and_reprs_make_the_same_buffer():
    buffer = Buffer((2, 2), (8, -3), (4, -1), "h", readonly=True, misalign=1, first_byte=9)
    for other in pickle.loads(pickle.dumps(buffer)), copy.deepcopy(buffer), eval(repr(buffer)):
        assert (other.layout, other.tobytes()) == (buffer.layout, buffer.tobytes())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"shape": (-1,)}, "negative"),
        ({"shape": (1,) * 65}, "64 dimensions"),
        ({"shape": (2,), "strides": (1, 1)}, "differ in length"),
        ({"shape": (2,), "strides": (3,), "suboffsets": (0,)}, "multiple of a pointer"),
        ({"shape": (2**40,)}, "over the limit"),
        ({"shape": (2**62, 2**62)}, "overflow|does not fit"),
        ({"shape": (2,), "strides": (2**70,)}, "does not fit"),
        ({"shape": (2,), "format": "i", "itemsize": 3}, "takes 4 bytes"),
        ({"shape": (2,), "format": "T{O:a:}"}, "addresses"),
        ({"shape": (2,), "data": b"abc"}, "data has 3"),
        ({"shape": (2,), "misalign": 64}, "misalign"),
    ],
)
def test_invalid_layouts_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Buffer(**arguments)


@SEEDED
@given(buffers())
def test_cpython_reads_any_buffer_as_the_oracle_does(buffer):
    view = memoryview(buffer)
    assert (view.shape, view.strides, view.format) == (buffer.shape, buffer.strides, buffer.format)
    assert [view.tobytes(order) for order in "CF"] == [buffer.tobytes(order) for order in "CF"]


@settings(SEEDED, max_examples=8)
@given(bufcheck.buffers())
def test_any_buffer_passes_as_an_exporter(buffer):
    assert bufcheck.check_exporter(buffer, isolate=False).findings == []


@pytest.mark.parametrize("kind", ["c", "fortran", "strided", "indirect"])
def test_the_strategy_can_be_narrowed(kind):
    @settings(SEEDED, max_examples=20)
    @given(buffers(formats="d", ndim=2, layouts=kind, without="unaligned"))
    def run(buffer):
        assert (buffer.format, buffer.ndim) == ("d", 2)
        assert buffer.layout.features & {kind, "unaligned"} == {kind}

    run()


@pytest.mark.parametrize(
    ("condition", "smallest"),
    [
        (lambda b: True, [Layout(())]),
        (lambda b: "strided" in b.layout.features and min(b.strides) > b.itemsize, [Layout(2, 2)]),
        (lambda b: b.nbytes > 1 and min(b.strides, default=0) < 0, [Layout(2, -1)]),
        (lambda b: b.nbytes and b.suboffsets, [Layout(1, suboffsets=0)]),
        (lambda b: b.layout.features & {"c", "fortran"} == {"fortran"}, [Layout((2, 2), (1, 2))]),
    ],
)
def test_the_strategy_shrinks(condition, smallest):
    assert (
        find(buffers(), condition, settings=settings(SEEDED, max_examples=1000)).layout in smallest
    )


def test_formats():
    format = Format("T{i:a:(2)T{<h:x:}:b:}")
    assert (format.size, format.offsets) == (8, {"a": 0, "b": 4, "b.x": 4})
    assert sorted(bufcheck.Format("ii:f0:").offsets.values()) == [0, 4]
    assert [(f.kind, f.shape) for f in format.fields[0].fields] == [
        ("signed", ()),
        ("record", (2,)),
    ]
    assert format.unpack(struct.pack("=i", -1) + b"\1\0\2\0") == (-1, 1, 2)
    assert format.same_as(format.canonical) and not format.same_as("q")
    assert Format("?Zf2sw").unpack(struct.pack("?2f2sI", 1, 2, 3, b"ab", 65)) == (
        True,
        2 + 3j,
        b"ab",
        "A",
    )
    assert (bufcheck.calcsize("ib"), bufcheck.calcsize("T{ib}")) == (5, 8)
    assert Format("<P", ctypes=True).size == struct.calcsize("P")
    with pytest.raises(ValueError, match="takes 8 bytes, not 2"):
        format.unpack(b"ab")


@pytest.mark.parametrize(("text", "position"), [("iy", 1), ("i:é:y", 4), ("i\0", 1)])
def test_a_bad_format_says_where(text, position):
    with pytest.raises(FormatError) as caught:
        bufcheck.parse_format(text)
    assert caught.value.position == position
