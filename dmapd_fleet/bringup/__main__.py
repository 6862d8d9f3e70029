"""Runs a launch without `ros2 launch`: `python -m dmapd_fleet.bringup NAME [name:=value ...]`."""

from __future__ import annotations

import gc
import signal
import sys

from dmapd_fleet.bringup.launches import LAUNCHES, run
from dmapd_fleet.bringup.program import BAD_INPUT, shell_status
from dmapd_fleet.files.errors import InputError

_USAGE = f"usage: python -m dmapd_fleet.bringup {'|'.join(LAUNCHES)} [--help] [name:=value ...]"


def main() -> int:
    name, *words = sys.argv[1:] or [""]
    if name not in LAUNCHES:
        print(_USAGE, file=sys.stderr)
        return BAD_INPUT
    if {"-h", "--help"} & set(words):
        print(LAUNCHES[name].arguments.table())
        return 0
    try:
        return run(name, words)
    except InputError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return shell_status(-signal.SIGINT)


if __name__ == "__main__":
    gc.freeze()  # What the imports made need not be searched for garbage at the exit.
    sys.exit(main())
