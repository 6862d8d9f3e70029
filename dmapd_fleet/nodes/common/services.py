"""Names the token server's services: one for each kind of request, and some for look-ups."""

from __future__ import annotations

from typing import Any

from dmapd_fleet import srv
from dmapd_fleet.core.model.fields import Cells, own_fields
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import REQUESTS, AddRobot, NewOrder, Request
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.nodes.common.convert.by_name import from_message, to_message
from dmapd_fleet.nodes.common.convert.orders import new_order_from, new_order_message
from dmapd_fleet.nodes.common.convert.values import cell_from

APPLY_BATCH = "fleet/apply_batch"
FIND_ORDERS = "orders/find"
FIND_ACTIONS = "fleet/find_actions"
FIND_TALLIES = "fleet/find_tallies"
READ_CHRONICLE = "fleet/read_chronicle"
READ_FEED = "fleet/read_feed"
READ_METRICS = "fleet/read_metrics"
READ_WAREHOUSE = "fleet/read_warehouse"
LOOK_UPS = {
    FIND_ORDERS: srv.FindOrders,
    FIND_ACTIONS: srv.FindActions,
    FIND_TALLIES: srv.FindTallies,
    READ_CHRONICLE: srv.ReadChronicle,
    READ_FEED: srv.ReadFeed,
    READ_METRICS: srv.ReadMetrics,
    READ_WAREHOUSE: srv.ReadWarehouse,
}


class Service:
    """Converts one kind of request to and from its ROS service's request, field by field.

    There are two exceptions: `PlaceOrder` nests its order, and `AddRobot` flattens its spec.
    """

    def __init__(self, kind: type[Request]) -> None:
        self.name, self.type = kind.via.service, getattr(srv, kind.via.srv)
        self._kind = kind
        has_id = "id" in self.type.Request.get_fields_and_field_types()
        self._id = next((each.name for each in own_fields(kind)), None) if has_id else None

    def message(self, request: Request) -> Any:
        """Converts a request of the core to the ROS service's request."""
        if isinstance(request, NewOrder):
            return self.type.Request(order=new_order_message(request))
        if isinstance(request, AddRobot):
            return to_message(self.type.Request, request.spec, key=request.key, user=request.user)
        subject = {"id": getattr(request, self._id)} if self._id else {}
        return to_message(self.type.Request, request, **subject)

    def request(self, message: Any) -> Request:
        """Converts the ROS service's request to a request of the core."""
        if self._kind is NewOrder:
            return new_order_from(message.order)
        if self._kind is AddRobot:
            spec = from_message(RobotSpec, message, **_by_name(RobotSpec, message))
            return AddRobot(spec, key=message.key, user=message.user)
        subject = {self._id: message.id} if self._id else {}
        return from_message(self._kind, message, **subject, **_by_name(self._kind, message))


def _by_name(kind: type, message: Any) -> dict[str, Any]:
    """Reads the fields in which the request gives a place's name instead of a cell."""
    given: dict[str, Any] = {}
    for each in own_fields(kind):
        if each.type == Cell and (name := getattr(message, each.name).name):
            given[each.name] = name
        elif each.type == Cells:
            given[each.name] = tuple(c.name or cell_from(c) for c in getattr(message, each.name))
    return given


SERVICES = {kind: Service(kind) for kind in REQUESTS}
