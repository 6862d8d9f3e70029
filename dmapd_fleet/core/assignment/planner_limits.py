"""How much the trip planner hands to the kernel. The search's own constants are in tuning.hpp."""


class PlannerLimits:
    """Tuned limits. A unit of work is one stop of a robot's list that the kernel examines."""

    WORK_PER_STEP = 120_000
    """The search gets this many units of work in each step."""
    WORK_PER_NEW_JOB = 50_000
    """Each new job earns the search this many further units."""
    MAX_WORK = 8_000_000
    """One round spends at most this many units, for each tote of the largest robot."""
    MAX_TOTES = 4
    """Totes beyond this many do not raise `MAX_WORK`."""
    FULL_WORK_JOBS = 500
    """The work is scaled by jobs * totes**3 / this number, if that is less than 1."""
    MIN_WORK_SHARE = 1 / 30
    """The work is never scaled down to less than this fraction."""

    ORDERS_PER_TOTE = 24
    """The planner looks ahead to this many waiting orders for each tote in the fleet."""
    MIN_ORDERS = 40
    """However small the fleet or large the map, it looks ahead to this many orders."""
    MIN_ORDERS_PER_ROBOT = 0.5
    """It also looks ahead to this many for each robot, and to one more for each idle robot."""
    FIELD_BYTES = 512 << 20
    """On a large map it looks ahead to fewer orders, so that their distance fields fit in this."""
    MAX_STATIONS = 8
    """For an order that names no station, it compares this many of the nearest."""
    REFUSAL_STEPS = 20
    """A robot that could not take an order is not offered it again for up to this many steps."""
