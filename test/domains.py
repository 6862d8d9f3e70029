"""ROS domains for tests, each held by one test on this machine at a time."""

import contextlib
import fcntl
import os
import random
import tempfile
from pathlib import Path

# Domains above 101 use ports that Linux hands out to others, and people choose the low ones.
DOMAINS = range(20, 102)


@contextlib.contextmanager
def own_domain():
    """Yields a ROS_DOMAIN_ID that no other test holds."""
    folder = Path(tempfile.gettempdir(), f"dmapd-test-domains-{os.getuid()}")
    folder.mkdir(exist_ok=True)
    # Shuffled, because a killed node lingers in discovery for a while.
    for domain in random.SystemRandom().sample(DOMAINS, len(DOMAINS)):
        with (folder / str(domain)).open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    raise RuntimeError("every ROS domain is held by another test")
