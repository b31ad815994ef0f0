"""The library's formats against the struct module, ctypes and the C compiler."""

import ctypes
import itertools
import random
import struct
from pathlib import Path

from kit import BUILD, succeed, summary

library = ctypes.CDLL(str(BUILD / "lib" / "libbufcheck.so"))
library.bc_size_from_format.restype = ctypes.c_ssize_t
library.bc_format_canonical.argtypes = [ctypes.c_void_p, ctypes.c_char_p, ctypes.c_ssize_t]


def canonical(text):
    parsed, out = ctypes.c_void_p(), ctypes.create_string_buffer(4096)
    assert library.bc_format_parse(ctypes.byref(parsed), text.encode(), 0, None) == 0
    library.bc_format_canonical(parsed, out, len(out))
    library.bc_format_free(parsed)
    return out.value.decode()


def struct_string(rng, counts, native_codes="nNP"):
    mark = rng.choice(["", "", "@", "=", "<", ">", "!"])
    codes = "xcbB?hHiIlLqQefdsp" + (native_codes if mark in "@" else "")
    return mark + "".join(
        rng.choice(["", "", "", " ", "\t\n"]) + rng.choice(counts) + rng.choice(codes)
        for _ in range(rng.randrange(9))
    )


def test_sizes_are_those_of_calcsize():
    rng = random.Random(1)
    counts = ["", "", "", "0", "1", "2", "3", "007", "255", "65537", str(2**32 + 1), str(2**60)]
    refused = 0
    for _ in range(50000):
        text = struct_string(rng, counts)
        size = library.bc_size_from_format(text.encode())
        try:
            assert size == struct.calcsize(text), text
        except struct.error:
            assert size < 0, text
            refused += 1
    assert 100 < refused < 25000


def test_struct_unpacks_a_canonical_text_alike():
    rng = random.Random(2)
    for _ in range(5000):
        text = struct_string(rng, ["", "", "1", "2", "5"], native_codes="nN")
        item = rng.randbytes(struct.calcsize(text))
        assert repr(struct.unpack(canonical(text), item)) == repr(struct.unpack(text, item)), text


def test_what_ctypes_exports_is_read_in_its_dialect():
    for name in ["longdouble", "void_p", "char_p", "wchar_p", "wchar", "long", "bool", "size_t"]:
        view = memoryview((getattr(ctypes, f"c_{name}") * 2)())
        assert summary("format", "--ctypes", view.format, status=0)["size"] == view.itemsize, name


C_TYPES = {
    "b": "signed char", "B": "unsigned char", "c": "char", "?": "_Bool", "h": "short", "i": "int",
    "l": "long", "q": "long long", "n": "ptrdiff_t", "N": "size_t", "f": "float", "d": "double",
    "g": "long double", "Zf": "float _Complex", "D": "double _Complex",
    "u": "char16_t", "w": "char32_t", "P": "void *", "O": "void *", "&d": "double *",
    "X{}": "function", "Zg": "long double _Complex",
}  # fmt: skip


def c_struct(rng, names, depth, packed):
    """A format, the same type in C, and the path of each member."""
    text, members, paths = "", "", []
    for _ in range(rng.randint(1, 5)):
        name = next(names)
        shape = [rng.randint(1, 3) for _ in range(rng.choice([0, 0, 0, 1, 2]))]
        if depth < 3 and rng.random() < 0.25:
            code, c_type, inner = c_struct(rng, names, depth + 1, packed)
        else:
            (code, c_type), inner = rng.choice(list(C_TYPES.items())), []
        text += (f"({','.join(map(str, shape))})" if shape else "") + f"{code}:{name}:"
        members += f"{c_type} {name}{''.join(f'[{extent}]' for extent in shape)}; "
        first = name + "[0]" * len(shape)
        paths += [first, *(f"{first}.{path}" for path in inner)]
    return f"T{{{text}}}", f"struct {'__attribute__((packed))' * packed} {{ {members}}}", paths


def places(record, base=0):
    for field in record.get("fields", []):
        yield [base + field["offset"], field["size"]]
        yield from places(field, base + field["offset"])


def test_sizes_and_offsets_are_the_compilers():
    rng, names = random.Random(3), (f"m{number}" for number in itertools.count())
    source = "#include <stddef.h>\n#include <stdio.h>\n#include <uchar.h>\n"
    source += "typedef void (*function)(void);\nint main(void) {\n"
    actual = []
    for number in range(300):
        packed = number % 5 == 0
        text, c_type, paths = c_struct(rng, names, 0, packed)
        source += f'{{ typedef {c_type} T;\nprintf("%zu %zu\\n", sizeof(T), _Alignof(T));\n'
        for path in paths:
            source += f'printf("%zu %zu\\n", offsetof(T, {path}), sizeof(((T *)0)->{path}));\n'
        source += "}\n"
        layout = summary("format", "^" * packed + text, status=0)
        actual += [[layout["size"], layout["alignment"]], *places(layout["fields"][0])]
    Path("structs.c").write_text(source + "}\n")
    succeed("cc", "structs.c", "-o", "structs")
    expected = [[int(word) for word in line.split()] for line in succeed("./structs").splitlines()]
    assert len(expected) > 2000
    assert actual == expected
