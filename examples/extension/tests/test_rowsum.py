import bufcheck
import rowsum


def test_checksum():
    bufcheck.assert_consumer(rowsum.checksum, lambda buffer: sum(buffer.tobytes()))
