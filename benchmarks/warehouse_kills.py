"""Kills a live warehouse's order book and its modules' token servers at random, under load.

    python -m benchmarks.warehouse_kills [--kills 100] [--seed 1]

It fails unless the modules' own records show each acknowledged line delivered exactly once.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from test.domains import own_domain
from test.operations.warehouse import MODULES, LaunchedWarehouse, kill_under_load


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    victims = Random(given.seed).choices(["order book"] * 2 + [*MODULES], k=given.kills)
    with (
        tempfile.TemporaryDirectory() as folder,
        own_domain() as domain,
        LaunchedWarehouse(domain, Path(folder), speed=10, log_level="warn") as warehouse,
    ):
        wanted = kill_under_load(warehouse, victims, given.seed).wanted
    lines = sum(map(len, wanted.values()))
    print(f"Killed: {dict(Counter(victims))}")
    print(f"Each of the {lines:,} lines of {len(wanted):,} orders was delivered exactly once.")


if __name__ == "__main__":
    main()
