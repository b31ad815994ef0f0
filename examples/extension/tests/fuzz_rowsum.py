import bufcheck
from test_rowsum import test_checksum

bufcheck.fuzz(test_checksum)
