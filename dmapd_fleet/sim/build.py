"""Tells one build of the planner from another, so that their runs are not mixed up."""

from __future__ import annotations

import hashlib
from pathlib import Path

import dmapd_fleet

_DECIDING = "model", "routing", "assignment", "strategies", "fleet", "sim", "study", "sizing"


def fingerprint(with_kernel: bool = True) -> str:
    """Of the code that decides a run. Two machines compile the same kernel differently."""
    package, digest = Path(dmapd_fleet.__file__).parent, hashlib.sha256()
    for pattern in ["_kernel*.so"] * with_kernel + [f"{name}/**/*.py" for name in _DECIDING]:
        for path in sorted(package.glob(pattern)):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:8]
