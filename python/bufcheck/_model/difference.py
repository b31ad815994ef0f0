"""Where two runs of bytes part."""

_SHOWN, _CHUNK = 16, 1 << 12


def _first_difference(a: bytes, b: bytes) -> int:
    size = min(len(a), len(b))
    starts = range(0, size, _CHUNK)
    start = next((at for at in starts if a[at : at + _CHUNK] != b[at : at + _CHUNK]), size)
    return next((at for at in range(start, size) if a[at] != b[at]), size)


def describe_difference(expected: bytes, actual: bytes, start: int = 0) -> str:
    at = _first_difference(expected, actual)
    first = at - at % _SHOWN

    def line(data: bytes) -> str:
        ending = " ..." * (len(data) > first + _SHOWN)
        return f"{'... ' * (first + start > 0)}{data[first : first + _SHOWN].hex(' ')}{ending}"

    sizes = f"; {len(actual)} bytes instead of {len(expected)}" * (len(actual) != len(expected))
    return (
        f"first at byte {start + at}{sizes}\nexpected  {line(expected)}\nactual    {line(actual)}"
    )
