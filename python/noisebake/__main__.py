"""The `noisebake` command."""

import signal
import sys

from . import _native
from ._devices import quiet_drivers


def main() -> None:
    # Python's handler only records a signal for Python code to act on, and none runs until the command ends.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with quiet_drivers():
        sys.exit(_native.run_command(["noisebake", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
