"""Each driver slows its robot in a zone, and one that cannot do so says it."""

import math

import pytest

from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.drivers.mock import MockDriver
from dmapd_fleet.drivers.nav2.navigator import Navigator
from dmapd_fleet.drivers.nav2.options import Nav2Options
from dmapd_fleet.files.errors import InputError
from test.drivers.bench import Bench, move
from test.drivers.nav2.rig import Nav2Rig
from test.drivers.velocity.base import Flaws, Rig

LIMITS = {3: 0.5, 4: 0.5, 5: 0.5, 6: 0.2}
ROW = [move(x, 0) | {"speed": LIMITS.get(x, 1)} for x in range(1, 11)]
HALL = Site(Grid.open(12, 2))


class LimitedNav2(Nav2Rig):
    """Is the navigator's `Limiter` too. The stand-in's full speed is 0.5 m/s."""

    share, complaint = 1.0, ""

    def limit(self, share):
        self._later(lambda: setattr(self, "share", share))

    def trouble(self):
        return self.complaint

    def _build(self, context):
        options = context.options(Nav2Options)
        return Navigator(context, options, self, self.warnings.append, self)

    def _wanted(self, now):
        wanted = super()._wanted(now)
        return wanted._replace(forward=min(wanted.forward, 0.5 * self.share))


def test_a_mock_takes_the_lower_of_its_speed_and_the_limit():
    bench = Bench(HALL, speed=0.4).recall()
    bench.release(*ROW)
    bench.clock.run(30)
    assert [end - begin for *_, begin, end in bench.records] == [2.5] * 5 + [5] + [2.5] * 4


@pytest.mark.parametrize(("make", "step"), [(Rig, 1), (Rig, 2), (LimitedNav2, 2)])
def test_a_base_keeps_to_each_limit_of_one_segment_and_then_speeds_up(make, step):
    rig = make(site=HALL, step=step, flaws=Flaws(command_delay=0.05, inertia=0.1)).ready()
    rig.release(*ROW)
    fastest = dict.fromkeys(range(12), 0.0)
    while rig.last.done < len(ROW):
        rig.clock.run(0.05)
        column = math.floor(rig.pose.x)
        fastest[column] = max(fastest[column], rig.velocity[0] * step)
        assert rig.clock.now() < 100
    assert all(fastest[x] < limit + 0.01 for x, limit in LIMITS.items())
    assert min(fastest[1], fastest[8]) > 0.7
    for _, (x, _), begin, end in (rig.records[3], rig.records[5]):
        assert end - begin == pytest.approx(step / LIMITS[x], rel=0.05)


@pytest.mark.parametrize(
    ("make", "option"), [(Rig, "stuck_timeout"), (LimitedNav2, "stand_timeout")]
)
def test_a_crawl_is_not_taken_for_a_blockage(make, option):
    rig = make(step=2, driver_options={option: 2}).ready()
    rig.release(move(1, 0) | {"speed": 0.03})
    rig.clock.run(20)
    assert rig.pose.x - 0.5 == pytest.approx(20 * 0.015, rel=0.05)
    assert not any(report.fault for report in rig.reports if report.epoch == rig.epoch)


def test_a_robot_that_starts_in_a_zone_leaves_it_slowly():
    site = Site(Grid.open(8, 8), zones={"z": Zone(((0, 0),), speed=0.1)})
    rig = Rig(site=site).ready()
    rig.drive((1, 0))
    rig.clock.run(4)
    assert rig.pose.x - 0.5 == pytest.approx(0.4, abs=0.03)


class OlderDriver(MockDriver):
    obeys_speed_limits = False


def test_a_driver_that_knows_no_limits_is_refused_only_where_one_would_apply():
    site = Site(Grid.open(8, 8), zones={"z": Zone(((3, 0),), speed=0.5, barred=("tall",))})
    with pytest.raises(InputError, match="cannot obey speed limits, and zone 'z' has one"):
        Bench(site, build=OlderDriver)
    for spec in {"speed": 0.5}, {"kind": "tall"}:
        assert Bench(site, build=OlderDriver, **spec).recall().last.cell == (0, 0)
    bench = Bench(build=OlderDriver).recall()
    bench.release(*ROW)
    bench.clock.run(10)
    assert "cannot obey speed limits" in bench.last.fault
    assert not bench.records
