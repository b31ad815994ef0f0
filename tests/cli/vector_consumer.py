"""Runs the vectors on an adapter in a shared object, knowing only what their schema says.

    vector_consumer.py ADAPTER.so [OP...]

The operations named go first. It prints the first vector that fails, and exits with 1.

With AddressSanitizer preloaded, it also sees stray reads and leaks.
"""

import ctypes as c
import json
import mmap
import os
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LACKS = ["suboffsets", "negative_strides", "unaligned", "null_strides", "extended_formats"]
PROMISES = ["validation", "overlap", "format_rules"]
KINDS = (
    "padding bool signed unsigned float complex bytes pascal character bits pointer object function"
)
UNSUPPORTED = -1000
SIZE, POINTER, ARRAY = c.c_ssize_t, c.c_void_p, c.POINTER(c.c_ssize_t)

# The arguments of each routine, in order. "view" is the one that it fills.
SIGNATURES = {
    "get_pointer": "src indices",
    "is_contiguous": "src order",
    "to_contiguous": "out src len order",
    "from_contiguous": "dst in len order",
    "copy": "dst src",
    "fill_contiguous_strides": "ndim shape strides itemsize order",
    "size_from_format": "format",
    "validate": "src",
    "validate_bounds": "src block size",
    "answer_request": "view src flags",
    "fill_info": "view src.buf src.len src.readonly flags",
    "slice": "view src dim start stop step",
    "index": "view src dim index",
    "transpose": "view src axes",
    "cast": "view src format ndim shape",
    "to_readonly": "view src",
    "get_contiguous": "view src order",
    "assign_slice": "dst dim start stop step src",
    "copy_to_object": "dst in len order",
    "list_values": "format slots capacity",
    "canonical_format": "format text room",
    "same_format": "format other_format",
    "equal": "src dst",
}


class View(c.Structure):
    _fields_ = (
        *[("buf", POINTER), ("obj", POINTER), ("len", SIZE), ("itemsize", SIZE)],
        *[("readonly", c.c_int), ("ndim", c.c_int), ("format", c.c_char_p)],
        *[("shape", ARRAY), ("strides", ARRAY), ("suboffsets", ARRAY), ("internal", POINTER)],
    )


class Slot(c.Structure):
    _fields_ = (
        *[("kind", c.c_int), ("order", c.c_char), ("bit", c.c_int), ("width", c.c_int)],
        *[("offset", SIZE), ("size", SIZE)],
    )


def entry_names():
    header = (ROOT / "include" / "bufcheck" / "adapter.h").read_text()
    fields = header.partition("struct bc_adapter {")[2]
    return re.findall(r"^    \w+ \*?\(\*(\w+)\)\(", fields, re.MULTILINE)


class Adapter(c.Structure):
    _fields_ = (
        *[("abi", c.c_uint), ("name", c.c_char_p), ("lacks", c.c_uint), ("promises", c.c_uint)],
        *[(name, POINTER) for name in entry_names()],
    )


libc = c.CDLL(None)
libc.mmap.restype = POINTER
allocated_bytes = getattr(libc, "__sanitizer_get_current_allocated_bytes", lambda: 0)


class Call:
    """The memory and the arguments of one vector, each allocated at its exact size."""

    written = c.create_string_buffer(1 << 17)

    def __init__(self, adapter, vector):
        self.adapter = adapter
        self.vector, self.heap, self.mappings, self.pinned = vector, [], [], []
        self.blocks = [self.allocate_block(block) for block in vector["memory"]["blocks"]]
        self.write(vector["memory"].get("data", []))
        for slot, target in vector["memory"].get("pointers", []):
            POINTER.from_address(self.address(slot)).value = self.address(target)
        self.view = View()

    def allocate(self, size, misalign=0):
        start = POINTER()
        assert libc.posix_memalign(c.byref(start), SIZE(64), SIZE(size + misalign)) == 0
        self.heap.append(start)
        return start.value + misalign

    def allocate_block(self, block):
        size, misalign = block["size"], block.get("misalign", 0)
        if size <= 1 << 20:
            return c.memset(self.allocate(size, misalign), block.get("fill", 0), size)
        flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | 0x4000  # MAP_NORESERVE
        start = libc.mmap(
            None, SIZE(size + 64), mmap.PROT_READ | mmap.PROT_WRITE, flags, -1, SIZE(0)
        )
        self.mappings.append((POINTER(start), SIZE(size + 64)))
        # Only the bytes that the vector names get their fill.
        for (number, offset), digits in self.named_pieces():
            if self.vector["memory"]["blocks"][number] is block:
                c.memset(start + misalign + offset, block["fill"], len(digits) // 2)
        return start + misalign

    def named_pieces(self):
        writes = [piece for answer in self.vector["answers"] for piece in answer.get("writes", [])]
        return self.vector["memory"].get("data", []) + writes

    def close(self):
        for start in self.heap:
            libc.free(start)
        for mapping in self.mappings:
            libc.munmap(*mapping)

    def address(self, place):
        return self.blocks[place[0]] + place[1]

    def write(self, pieces):
        for place, digits in pieces:
            c.memmove(self.address(place), bytes.fromhex(digits), len(digits) // 2)

    def snapshot(self):
        sizes = [block["size"] for block in self.vector["memory"]["blocks"]]
        spans = [(at, size) for at, size in zip(self.blocks, sizes, strict=True) if size <= 1 << 20]
        spans += [(self.address(place), len(digits) // 2) for place, digits in self.named_pieces()]
        return {(at, size): c.string_at(at, size) for at, size in spans + self.pinned}

    def pin(self, contents):
        start = self.allocate(len(contents))
        self.pinned.append((start, len(contents)))
        return POINTER(c.memmove(start, contents, len(contents)))

    def numbers(self, values, kind=SIZE):
        return None if values is None else self.pin(bytes((kind * len(values))(*values)))

    def text(self, value):
        return None if value is None else self.pin(value.encode() + b"\0")

    def make_view(self, fields):
        arrays = [
            c.cast(self.numbers(fields[key]), ARRAY) for key in ("shape", "strides", "suboffsets")
        ]
        plain = [fields[key] for key in ("len", "itemsize", "readonly", "ndim")]
        text = c.cast(self.text(fields["format"]), c.c_char_p)
        return self.pin(bytes(View(self.address(fields["buf"]), None, *plain, text, *arrays)))

    def argument(self, name):
        given = self.vector["arguments"]
        count = len(given.get("shape", self.vector["answers"][0].get("values", [])))
        value = given["src"][name[4:]] if name.startswith("src.") else given.get(name)
        if name in ("strides", "slots"):
            kind = (SIZE if name == "strides" else Slot) * count
            self.output = kind.from_address(self.allocate(c.sizeof(kind)))
            return c.byref(self.output)
        if name in ("src", "dst"):
            return self.make_view(value)
        if name in ("in", "out", "block", "src.buf"):
            return POINTER(self.address(value))
        if name in ("indices", "shape", "axes"):
            return self.numbers(value, c.c_int if name == "axes" else SIZE)
        if name in ("text", "room"):
            return self.written if name == "text" else SIZE(len(self.written))
        if name in ("format", "other_format"):
            return self.text(value)
        if name == "view":
            return c.byref(self.view)
        return SIZE(ord(value) if name == "order" else count if value is None else value)

    def item_address(self, index):
        view, at = self.view, self.view.buf
        for dim, position in enumerate(index if view.strides else []):
            at += position * view.strides[dim]
            if view.suboffsets and view.suboffsets[dim] >= 0:
                at = POINTER.from_address(at).value + view.suboffsets[dim]
        return at

    def has_field(self, name, wanted):
        if name.startswith("has_"):
            value = getattr(self.view, name[4:])
            return (value is not None if name == "has_format" else bool(value)) == wanted
        value = getattr(self.view, name)
        if isinstance(wanted, list):
            return matches(value[: len(wanted)], wanted)
        return value == (wanted.encode() if name == "format" else wanted)

    def describes(self, answer):
        """Reads the written format back with the adapter's own reader."""
        text = c.c_char_p(b"^" + self.written.value.replace(b"@", b"^"))
        slots = (Slot * len(answer["values"]))()
        count = c.CFUNCTYPE(SIZE)(self.adapter.list_values)(text, slots, SIZE(len(slots)))
        size = c.CFUNCTYPE(SIZE)(self.adapter.size_from_format)(text)
        found = [size, count, [describe(slot) for slot in slots]]
        return found == [answer["described_size"], len(slots), answer["values"]]

    def gives(self, result, answer):
        if "pointer" in answer:
            return result == self.address(answer["pointer"])
        if "refused" in answer or result < 0:
            return "refused" in answer and result < 0
        if "view" in answer:
            copy = bytes.fromhex(answer.get("copy", ""))
            return (
                all(self.has_field(*field) for field in answer["view"].items())
                and all(self.item_address(i) == self.address(at) for i, at in answer["items"])
                and c.string_at(self.view.buf or 0, len(copy)) == copy
            )
        if "described_size" in answer:
            return result == len(self.written.value) and self.describes(answer)
        if result != answer["result"]:
            return False
        if "values" in answer:
            return [describe(slot) for slot in self.output] == answer["values"]
        return "strides" not in answer or matches(self.output, answer["strides"])

    def leaves(self, before, after, answer):
        """Redoes the answer's writes in place of the call's, and compares."""
        for (at, size), contents in before.items():
            c.memmove(at, contents, size)
        self.write(answer.get("writes", []))
        for place, value in answer.get("or_bytes", []):
            at = self.address(place)
            if any(
                0 <= at - start < size and data[at - start] == value
                for (start, size), data in after.items()
            ):
                c.memset(at, value, 1)
        return self.snapshot() == after


def matches(values, wanted):
    return all(want in (None, value) for value, want in zip(values, wanted, strict=True))


def describe(slot):
    plain = [KINDS.split()[slot.kind], slot.order.decode(), slot.offset, slot.size]
    return plain + ([slot.bit, slot.width] if plain[0] == "bits" else [])


def passes(adapter, op, vector):
    wide = op in ("get_pointer", "size_from_format", "list_values", "canonical_format")
    routine = c.CFUNCTYPE(SIZE if wide else c.c_int)(getattr(adapter, op))
    call = Call(adapter, vector)
    arguments = [call.argument(name) for name in SIGNATURES[op].split()]
    before = call.snapshot()
    held = allocated_bytes()
    result = routine(*arguments)
    kept = allocated_bytes() - held
    after = call.snapshot()
    right = [answer for answer in vector["answers"] if call.gives(result, answer)]
    if "view" in SIGNATURES[op] and result >= 0 and adapter.release:
        release, view = c.CFUNCTYPE(None)(adapter.release), c.byref(call.view)
        held = allocated_bytes()
        release(view)
        kept += allocated_bytes() - held
    verdict = kept <= 0 and any(call.leaves(before, after, answer) for answer in right)
    call.close()
    return verdict or result == UNSUPPORTED


def main(path, *ops):
    library = c.CDLL(os.path.abspath(path))
    library.bufcheck_adapter.restype = c.POINTER(Adapter)
    adapter = library.bufcheck_adapter().contents
    missing = {name for bit, name in enumerate(LACKS) if adapter.lacks >> bit & 1}
    missing |= {name for bit, name in enumerate(PROMISES) if not adapter.promises >> bit & 1}
    count = 0
    for op in dict.fromkeys(op for op in (*ops, *SIGNATURES) if op in SIGNATURES):
        document = json.loads((ROOT / "corpus" / "vectors" / f"{op}.json").read_bytes())
        for vector in document["vectors"] if getattr(adapter, op) else []:
            if missing.isdisjoint(vector["needs"]):
                count += 1
                if not passes(adapter, op, vector):
                    sys.exit(f"failed: {json.dumps(vector)}")
    print(count, "passed")


if __name__ == "__main__":
    main(*sys.argv[1:])
