import pytest
from kit import bufcheck, summary, trouble


def test_the_table_shows_fields_and_gaps():
    result = bufcheck("format", ">b T{h:a: 2x (2,3)f:b:}:inner:")
    assert result.returncode == 0
    assert result.stdout == (
        "offset  size  align  order  type             name\n"
        "     0     1      1  -      signed b\n"
        "     1    28      1  -      record           inner\n"
        "     1     2      1  big      signed h       a\n"
        "     3     2      1  -        padding\n"
        "     5    24      1  big      (2,3) float f  b\n"
        "\n"
        "size 29, alignment 1\n"
        "canonical: bT{>h:a:2x(2,3)f:b:}:inner:\n"
    )


@pytest.mark.parametrize("before", ["", "T{i:é:}", "i\n\tb", "b:\x1b[2J:", "i:é:" * 100])
def test_the_caret_stands_under_the_error(before):
    result = bufcheck("format", before + "y" + "b" * 200)
    assert result.returncode == 1
    message, text, caret = result.stderr.splitlines()
    assert f"position {len(before.encode())}: unknown code" in message
    assert text[caret.index("^")] == "y"
    assert len(text) < 160
    assert "\x1b" not in text


def test_json_gives_the_tree_or_the_error():
    layout = summary("format", ">T{3t(2)&h:p:}:r:", status=0)
    bits, pointer = layout["fields"][0]["fields"]
    assert (bits["bit_width"], bits["byte_order"]) == (3, "big")
    assert (pointer["name"], pointer["offset"], pointer["shape"]) == ("p", 1, [2])
    assert pointer["target"]["kind"] == "signed"
    assert layout["size"] == 1 + 2 * pointer["size"]
    assert summary("format", "", status=0)["fields"] == []
    assert summary("format", "b:\udcff:", status=0)["fields"][0]["name"] == "\xff"
    broken = summary("format", "bT{i", status=1)
    assert (broken["valid"], broken["error"]["position"]) == (False, 2)


@pytest.mark.parametrize(
    ("itemsize", "status", "words"),
    [
        (5, 0, "format's size"),
        (8, 0, "trailing padding"),
        (6, 1, "1 byte undescribed"),
        (0, 1, "5 bytes more"),
    ],
)
def test_itemsize_is_checked(itemsize, status, words):
    judgement = summary("format", "ib", "--itemsize", itemsize, status=status)["itemsize"]
    assert judgement["fits"] == (status == 0)
    assert words in judgement["message"]


def test_ctypes_dialect_is_read_on_request():
    assert "--ctypes" in bufcheck("format", "<z").stderr
    assert "--ctypes" in bufcheck("format", "<u", "--itemsize", 4).stdout
    assert summary("format", "--ctypes", "<u", status=0)["canonical"] == "<w"


def test_misuse_is_trouble():
    assert "needs FORMAT" in trouble("format")
    assert "whole number" in trouble("format", "i", "--itemsize", "-4")
