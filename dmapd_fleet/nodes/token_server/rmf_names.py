"""Names the fleet and the topics as Open-RMF sees them."""

from __future__ import annotations

from typing import NamedTuple

FLEET = "dmapd_fleet"


class RmfNames(NamedTuple):
    """Open-RMF's topics are not under the fleet's namespace, since all fleets share them."""

    rmf_namespace: str
    fleet_namespace: str

    @property
    def requester(self) -> str:
        """This fleet's own name, which is the same for all its servers."""
        return f"{FLEET}/{self.fleet_namespace.strip('/')}".rstrip("/")

    def topic(self, name: str) -> str:
        return "/" + f"{self.rmf_namespace}/{name}".lstrip("/")
