"""Works out what a robot can take on, within its totes, its capacity and its battery."""

from __future__ import annotations

from collections.abc import Sequence

from dmapd_fleet.core.assignment.holds import awaiting_kinds
from dmapd_fleet.core.assignment.itineraries import in_sequence, with_picks
from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.model.itinerary import Visit
from dmapd_fleet.core.model.order import Item, Order
from dmapd_fleet.core.model.robot import Robot


class Loading:
    """Cuts what a strategy asks of a robot down to what fits.

    All that is in an itinerary must fit on board at once, so its stops can come in any sequence.
    """

    def __init__(self, world: WorldModel) -> None:
        self._world = world
        self._sourcing, self._energy = world.sourcing, world.energy

    def fit(self, robot: Robot, order: Order, items: Sequence[Item]) -> list[Item]:
        """Return those of one order's items, in sequence, that the robot can reach, carry and
        afford.
        """
        if order.station is None or not self._may_take(robot, order):
            return []
        has_others = len(robot.orders) > 1 and order in robot.orders
        others = len(robot.picks) - len(robot.picks_for(order)) if has_others else 0
        fitting = _picks(self._obtainable(robot, [*items, order], self.room(robot) - others))
        if not has_others:
            fitting = self._energy.affordable(robot, fitting, order.station)
            return _picks(in_sequence(robot, [*fitting, order])) if order.in_order else fitting
        while fitting and not self._affords(robot, with_picks(robot, order, fitting)):
            fitting.pop()
        return fitting

    def fit_all(self, robot: Robot, visits: Sequence[Visit], may_join: bool) -> list[Visit]:
        """Return the visits that fit, for a trip with several orders.

        Whole orders are dropped, the last first. If only one is left, some of its items are
        dropped. Unless `may_join`, the robot takes no order that it does not have already.
        """
        orders = {visit.id: visit for visit in visits if isinstance(visit, Order)}
        begun = [order for order in robot.orders if robot.carries(order)]
        firsts = dict.fromkeys(orders[item.order] for item in _picks(visits))
        others = [o for o in firsts if o not in begun and (may_join or o in robot.orders)]
        others = [order for order in others if self._may_take(robot, order)]
        chosen = begun + others[: max(robot.spec.totes - len(begun), 0)]
        wanted = {order.id for order in chosen}
        while True:
            asked = [v for v in visits if not isinstance(v, Item) or v.order in wanted]
            kept = self._obtainable(robot, asked, float("inf"))
            picked = {item.order for item in _picks(kept)}
            kept = [v for v in kept if isinstance(v, Item) or v.id in picked or v in begun]
            if not picked or self._fits(robot, kept):
                return kept
            if len(picked) == 1:
                return self._part_of(robot, orders[picked.pop()], kept)
            wanted.remove(chosen.pop().id)

    def room(self, robot: Robot) -> float:
        """Return how many more items the robot can carry."""
        if robot.spec.capacity is None:
            return float("inf")
        on_board = len(robot.load) - len(robot.unloading) + (robot.picking is not None)
        return robot.spec.capacity - on_board

    def _obtainable(self, robot: Robot, visits: Sequence[Visit], room: float) -> list[Visit]:
        asked = in_sequence(robot, visits)
        kept = self._sourcing.obtainable(robot, asked, room)
        return kept if len(kept) == len(asked) else in_sequence(robot, kept)

    def _may_take(self, robot: Robot, order: Order) -> bool:
        """An order on a long hold gets only one robot, as each must wait until the hold ends."""
        kinds = self._world.kinds
        is_first = not order.crew and kinds.matter_to(order)
        if is_first and robot.spec.kind not in kinds.suited_to(order):
            return False
        if robot.id in order.crew or not order.is_held_beyond_booking(self._world.now):
            return True
        # The robot may just have returned a held load, to be free for one of these orders.
        if any(robot.spec.kind in each for each in awaiting_kinds(self._world).values()):
            return False
        return all(each.away for each in self._world.ledger.crew(order))

    def _part_of(self, robot: Robot, order: Order, visits: list[Visit]) -> list[Visit]:
        """Drop picks until the visits fit. All their picks must belong to this one order."""
        if all(visit is order for visit in visits if isinstance(visit, Order)):
            visits = [*self.fit(robot, order, _picks(visits)), order]
        while _picks(visits) and not self._fits(robot, visits):
            visits.remove(_picks(visits)[-1])
        is_needed = _picks(visits) or robot.carries(order)
        return [visit for visit in visits if is_needed or visit is not order]

    def _fits(self, robot: Robot, visits: Sequence[Visit]) -> bool:
        return len(_picks(visits)) <= self.room(robot) and self._affords(robot, visits)

    def _affords(self, robot: Robot, visits: Sequence[Visit]) -> bool:
        cells = (visit.cell if isinstance(visit, Item) else visit.station for visit in visits)
        return self._energy.affords(robot, list(filter(None, cells)))


def _picks(visits: Sequence[Visit]) -> list[Item]:
    return [visit for visit in visits if isinstance(visit, Item)]
