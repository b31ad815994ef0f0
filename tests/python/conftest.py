import os
import sys

from kit import BUILD

# The package as the build made it, here and in any interpreter that a test starts.
sys.path.insert(0, str(BUILD / "python"))
os.environ["PYTHONPATH"] = os.pathsep.join([str(BUILD / "python"), os.path.dirname(__file__)])
