"""The kernel's planner of trips, for the packages that may not touch the kernel."""

from dmapd_fleet._kernel import DROP, NOBODY
from dmapd_fleet._kernel import Dispatch as TripPlanner

__all__ = ["DROP", "NOBODY", "TripPlanner"]
