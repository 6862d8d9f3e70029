"""The requests that customers and operators can make of a fleet, and the fleet's reply.

A request's docstring also describes its route in the HTTP reference.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from enum import StrEnum
from typing import ClassVar, NamedTuple

from dmapd_fleet.core.model.fields import (
    Amount,
    Cells,
    ClockTime,
    Deadline,
    Items,
    Metadata,
    Name,
    Place,
    Priority,
    Quantity,
    own_fields,
)
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import RobotSpec


class Via(NamedTuple):
    """Names a request's ROS service, HTTP route and scenario event.

    All three are built from the request's fields. The first field names its subject, and becomes
    the `id` of the service's message, the `{id}` in the route, and the value of the event's key.
    """

    service: str
    srv: str
    """The service's type, which is the name of a file in `srv/`."""
    route: str
    event: str | None
    """The request's key in a scenario's `events`, or None if it is not an event."""


@dataclass(frozen=True)
class Request:
    """A change to the fleet. It is either applied whole, or refused with nothing changed."""

    via: ClassVar[Via]
    key: str = field(default="", kw_only=True)
    """An optional idempotency key. A request that is sent again with its key is applied once."""
    user: Name = field(default="", kw_only=True)
    """The name of whoever asks. It is stored with the change. The gateway vouches for it."""


@dataclass(frozen=True)
class Expiring:
    """Marks a request that lets robots drive somewhere, which is dangerous if it arrives late."""

    expires: Deadline | None = field(default=None, kw_only=True)
    """The step after which the request is refused."""


@dataclass(frozen=True)
class NewOrder(Request):
    """Place an order. Sending the same order again is accepted, and changes nothing.

    >>> order = NewOrder("A17", ["tea", "tea", (12, 7)], station="west-1", deadline=200)
    """

    via = Via("orders/place", "PlaceOrder", "POST /orders", event=None)
    order: Name
    """The order's id, which the sender chooses."""
    items: Items
    """The items to fetch, each a SKU's name or a cell. List a SKU twice to get two of it."""
    station: Place | None = None
    """The station to deliver to, by name or by cell. If it is left out, the planner chooses."""
    deadline: Deadline | None = None
    """The step by which the order should be complete. A late order is still served."""
    priority: Priority = 0
    """An order with a higher priority goes first."""
    split: bool = True
    """If false, only one robot at a time carries the order's items."""
    hold_until: Deadline | None = None
    """Nothing is handed over before this step, though the order may be picked earlier."""
    hold: bool = False
    """If true, the order may be picked, but nothing is handed over until it is sealed."""
    metadata: Metadata | None = field(default=None, hash=False)
    """Any JSON object. The fleet stores it and gives it back, but does not read it."""
    release: Deadline = 0
    """The order is not begun before this step. A step that has passed means now."""
    release_time: ClockTime | None = None
    """The release time as a clock time, in place of `release`."""
    deadline_time: ClockTime | None = None
    """The deadline as a clock time, in place of `deadline`."""
    hold_until_time: ClockTime | None = None
    """The end of the hold as a clock time, in place of `hold_until`."""
    in_order: bool = False
    """If true, one robot at a time picks the items in the order listed, and additions last."""
    van: Name = ""
    """The van that the order leaves on. Its cut-off is the order's deadline, so give no other."""
    kind: Name = ""
    """If given, only robots of this kind fetch the order."""


@dataclass(frozen=True)
class AddItems(Request):
    """Add items to an order. An order that was complete is reopened.

    Give the request an idempotency key, or a retry will add the items again. If an equal item was
    removed and is still on its robot, that one is kept and no other is fetched.

    >>> addition = AddItems("A17", ["honey"], key="A17-edit-1")
    """

    via = Via("orders/add_items", "ChangeItems", "POST /orders/{id}/items", "add")
    order: Name
    items: Items


@dataclass(frozen=True)
class RemoveItems(Request):
    """Take items out of an order. An item that is on a robot goes to the station as a return.

    Among equal items, the one that has come least far is removed. The request is refused for an
    item that is being delivered or has been, and if it would leave the order empty.

    >>> removal = RemoveItems("A17", ["tea"], key="A17-edit-2")
    """

    via = Via("orders/remove_items", "ChangeItems", "POST /orders/{id}/items/remove", "remove")
    order: Name
    items: Items


@dataclass(frozen=True)
class WithdrawItems(Request):
    """Take items out of an order, but only if no robot has begun to pick any of them.

    They can then be had elsewhere without being picked twice. An order that is left with no item
    is cancelled.

    >>> bought_in = WithdrawItems("A17", ["tea"], key="A17-edit-3")
    """

    via = Via(
        "orders/withdraw_items", "ChangeItems", "POST /orders/{id}/items/withdraw", event=None
    )
    order: Name
    items: Items


@dataclass(frozen=True)
class RemoveItem(Request):
    """Take one particular item out of an order, where it matters which of several equal ones goes.

    >>> second_item = RemoveItem("A17", item=1)
    """

    via = Via("orders/remove_item", "RemoveItem", "POST /orders/{id}/remove_item", event=None)
    order: Name
    item: Quantity
    """The item's position in the order's list of items, counting from 0."""


@dataclass(frozen=True)
class ReplaceItems(Request):
    """Make these the order's only items, by adding and removing the difference.

    Items that the order has already are kept, and those that have been picked are preferred.

    >>> whole_cart = ReplaceItems("A17", ["tea", "rice"])
    """

    via = Via("orders/replace_items", "ChangeItems", "PUT /orders/{id}/items", event=None)
    order: Name
    items: Items


@dataclass(frozen=True)
class ChangeOrder(Request):
    """Change an order's station or its terms. Whatever is not given stays as it is.

    >>> import math
    >>> rush = ChangeOrder("A17", priority=10)
    >>> no_deadline = ChangeOrder("A17", deadline=math.inf)
    """

    via = Via("orders/change", "ChangeOrder", "PATCH /orders/{id}", "change")
    order: Name
    deadline: Deadline | None = None
    """The new deadline, in steps. Infinity lifts the deadline."""
    priority: Priority | None = None
    station: Place | None = None
    """The new station. It is refused once a part of the order has reached the old one."""
    hold_until: Deadline | None = None
    """Replaces any hold. A step that has passed lifts the hold. Infinity holds until a seal."""
    deadline_time: ClockTime | None = None
    """The new deadline as a clock time, in place of `deadline`."""
    hold_until_time: ClockTime | None = None
    """The end of the hold as a clock time, in place of `hold_until`."""
    split: bool | None = None
    """If false, only one robot keeps the order. It is refused once two carry its items."""


@dataclass(frozen=True)
class SealOrder(Request):
    """Make an order's items final, and end its hold if it has one.

    Later requests to add, remove or replace its items are refused.

    >>> checkout = SealOrder("A17")
    """

    via = Via("orders/seal", "ActOn", "POST /orders/{id}/seal", "seal")
    order: Name


@dataclass(frozen=True)
class CancelOrder(Request):
    """Cancel an order. Items that are on a robot go to the order's station as returns.

    An order that has been complete stays complete, and loses only what was added since.

    >>> cancellation = CancelOrder("A17")
    """

    via = Via("orders/cancel", "ActOn", "POST /orders/{id}/cancel", "cancel")
    order: Name


@dataclass(frozen=True)
class CloseCells(Request):
    """Close cells, so that robots keep out of them. The reply has the id of the new closure.

    A robot that is too near to stop may still drive in. Let nobody enter until the closure is
    clear.

    >>> spill = CloseCells([(4, 5), (5, 5)], reason="Ada is mopping")
    """

    via = Via("fleet/close_cells", "ChangeCells", "POST /cells/close", "close")
    cells: Cells
    reason: Name = ""
    """A note for people, such as who is in the area or why it is closed."""


@dataclass(frozen=True)
class OpenCells(Request, Expiring):
    """Open cells that were closed.

    If a closure has exactly these cells, that closure alone is lifted. Otherwise the cells are
    taken out of their closures. The request is refused if it is unclear which closure is meant.

    >>> half_of_the_spill = OpenCells([(4, 5)])
    """

    via = Via("fleet/open_cells", "ChangeCells", "POST /cells/open", "open")
    cells: Cells


@dataclass(frozen=True)
class LiftClosure(Request, Expiring):
    """Lift one closure by its id. Its cells open, unless another closure holds them too.

    >>> reply = Reply(closure="5f1c0a9e77b2")  # as `CloseCells` is answered
    >>> all_dry = LiftClosure(reply.closure)
    """

    via = Via("fleet/lift_closure", "ActOn", "DELETE /closures/{id}", event=None)
    closure: Name


@dataclass(frozen=True)
class Pause(Request):
    """Stop a robot until it is resumed. This is not an emergency stop.

    >>> one_robot, whole_fleet = Pause("r1"), Pause()
    """

    via = Via("fleet/pause", "ActOn", "POST /robots/{id}/pause", "pause")
    robot: Name = ""
    """The robot's id. An empty id pauses the whole fleet."""


@dataclass(frozen=True)
class Resume(Request, Expiring):
    """Send a robot back to work, whether it was paused or drained.

    >>> one_robot, whole_fleet = Resume("r1"), Resume()
    """

    via = Via("fleet/resume", "ActOn", "POST /robots/{id}/resume", "resume")
    robot: Name = ""
    """The robot's id. An empty id ends a pause of the whole fleet, but no robot's own pause."""


@dataclass(frozen=True)
class UnpauseRobot(Request, Expiring):
    """Let a paused robot drive again. If it was being drained, it still takes no new work.

    >>> drive_on = UnpauseRobot("r1")
    """

    via = Via("fleet/unpause_robot", "ActOn", "POST /robots/{id}/unpause", event=None)
    robot: Name


@dataclass(frozen=True)
class AddRobot(Request):
    """Add a robot to the fleet. It gets work once its agent has reported.

    >>> newcomer = AddRobot(RobotSpec("r9", start=(0, 3), totes=2))
    """

    via = Via("fleet/add_robot", "AddRobot", "POST /robots", "add_robot")
    spec: RobotSpec


@dataclass(frozen=True)
class DrainRobot(Request):
    """Let a robot finish its work and give it no more, so that it can be taken off the floor.

    >>> due_for_service = DrainRobot("r1")
    """

    via = Via("fleet/drain_robot", "ActOn", "POST /robots/{id}/drain", "drain")
    robot: Name


@dataclass(frozen=True)
class RemoveRobot(Request, Expiring):
    """State that a robot has been taken off the floor, so that other robots may use its cells.

    The request is refused while the robot is at work or may still drive.

    >>> wheeled_away = RemoveRobot("r1")
    """

    via = Via("fleet/remove_robot", "ActOn", "DELETE /robots/{id}", "remove_robot")
    robot: Name


@dataclass(frozen=True)
class ConfirmStop(Request):
    """Say whether the pick or delivery that a stopped robot was making has been completed.

    If it has, whether by the robot or by hand, the robot goes on. If not, it is tried again.

    >>> unloaded_by_hand = ConfirmStop("r1", done=True)
    """

    via = Via("fleet/confirm_stop", "ConfirmStop", "POST /robots/{id}/confirm", "confirm")
    robot: Name
    done: bool
    """True if the load is now where it should be."""


@dataclass(frozen=True)
class SetStock(Request):
    """Say how many items of a SKU a dispenser holds, and clear its jam if it has one.

    The SKU or the dispenser may be new. With an empty `sku`, the request only clears the jam.

    >>> count = SetStock("tea", (4, 4), quantity=50)
    >>> clear_jam = SetStock("", (4, 4))
    """

    via = Via("fleet/set_stock", "SetStock", "POST /stock", "stock")
    sku: Name
    cell: Cell
    quantity: Quantity | None = None
    """The number of items in the dispenser. Without one, its items are not counted."""
    keep_count: bool = False
    """If true and no `quantity` is given, a dispenser that exists keeps its present count."""


@dataclass(frozen=True)
class AddStock(Request):
    """Confirm a refill, by adding the items that were put in to a dispenser's count.

    Picks that robots make meanwhile stay counted, which they do not if the count is set. Give the
    request an idempotency key, or a retry will add the items again.

    >>> one_case = AddStock("tea", (4, 4), quantity=24, key="pallet-7-case-1")
    """

    via = Via("fleet/add_stock", "AddStock", "POST /stock/add", "refill")
    sku: Name
    cell: Cell
    quantity: Amount
    """The number of items that were put in."""


@dataclass(frozen=True)
class RemoveDispenser(Request):
    """State that a SKU is no longer stocked in this cell.

    Open orders turn to another dispenser of the SKU, or wait if there is none.

    >>> delisted = RemoveDispenser("tea", (4, 4))
    """

    via = Via("fleet/remove_dispenser", "RemoveDispenser", "POST /stock/remove", "remove_dispenser")
    sku: Name
    cell: Cell


@dataclass(frozen=True)
class TickOff(Request):
    """State that a fault has been dealt with, where the fleet cannot see that by itself.

    >>> restocked = TickOff("returns-7-0")
    """

    via = Via("fleet/tick_off", "ActOn", "POST /faults/{id}/tick_off", event=None)
    fault: Name
    """The fault's id, as the list of faults gives it."""


@dataclass(frozen=True)
class SendRobot(Request, Expiring):
    """Send a robot on an errand. It takes no new work, and stays there until it is called back.

    >>> to_the_workshop = SendRobot("r1", (5, 5))
    >>> to_charge_at_once = SendRobot("r2", "charger", now=True)
    """

    via = Via("fleet/send_robot", "SendRobot", "POST /robots/{id}/send", "send")
    robot: Name
    to: Place
    """A cell, a station's name, or the word `charger` for the nearest free one."""
    now: bool = False
    """If true, the robot goes at once, with any load. Otherwise it first finishes its orders."""


@dataclass(frozen=True)
class CallBackRobot(Request, Expiring):
    """End a robot's errand, so that it goes back to work.

    >>> back_to_work = CallBackRobot("r1")
    """

    via = Via("fleet/call_back_robot", "ActOn", "POST /robots/{id}/call_back", "call_back")
    robot: Name


@dataclass(frozen=True)
class SwitchZone(Request, Expiring):
    """Switch a zone's rules on or off. In a zone with hours, that lasts until they next change it.

    >>> cleaning_is_over = SwitchZone("wet-floor", active=False)
    """

    via = Via("fleet/switch_zone", "SwitchZone", "POST /zones/{id}/switch", "zone")
    zone: Name
    active: bool


@dataclass(frozen=True)
class RaiseAlarm(Request):
    """Raise the fire alarm. Robots leave the exits and doorways and stop, even in a paused fleet.

    This is not a safety system.

    >>> drill = RaiseAlarm("Fire drill")
    """

    via = Via("fleet/raise_alarm", "RaiseAlarm", "POST /alarm", event=None)
    reason: Name = ""
    """A note for people."""


@dataclass(frozen=True)
class EndAlarm(Request, Expiring):
    """End the fire alarm. All work goes on, unless the fleet is paused.

    >>> all_clear = EndAlarm()
    """

    via = Via("fleet/end_alarm", "ActOn", "DELETE /alarm", event=None)


REQUESTS = tuple(Request.__subclasses__())
TIME_FIELDS = {term: f"{term}_time" for term in ("release", "deadline", "hold_until")}
"""Maps each term that is given in steps to the field that gives it as a clock time instead."""
ORDER_TERMS = tuple(
    each.name for each in own_fields(NewOrder)[3:] if each.name not in TIME_FIELDS.values()
)
"""The fields of `NewOrder` after `station`. Each is copied to the `Order` field of its name."""


class Refusal(StrEnum):
    """Why a request was refused, in a form that a program can act on.

    >>> reply = Reply(Refusal.UNAVAILABLE, reason="the state file's disk is nearly full")
    >>> reply.refusal is Refusal.UNAVAILABLE  # so it is worth sending again
    True
    """

    INVALID = "invalid"
    """A field has a value that is not allowed, such as an unknown SKU or a blocked cell."""
    UNKNOWN = "unknown"
    """The order, robot, closure, zone, dispenser or fault in question does not exist."""
    CONFLICT = "conflict"
    """The request does not fit the present state, as when items are added to a sealed order."""
    UNAVAILABLE = "unavailable"
    """The request may or may not have been stored. Send it again later, with the same key."""


@dataclass(frozen=True)
class Reply:
    """The fleet's answer to a request. A refused request has changed nothing.

    >>> reply = Reply(Refusal.INVALID, "items[0]", "there is no SKU 'tee'")
    >>> if not reply.accepted:
    ...     print(f"{reply.refusal}: {reply.field}: {reply.reason}")
    invalid: items[0]: there is no SKU 'tee'
    """

    refusal: Refusal | None = None
    field: str = ""
    """The request's field that is at fault, such as `items[2]`."""
    reason: str = ""
    repeated: bool = False
    """True if the request had been applied before, so that nothing was changed this time."""
    state: str = dataclasses.field(default="", compare=False)
    """If a `NewOrder` was repeated, the state that the existing order is in."""
    closure: str = dataclasses.field(default="", compare=False)
    """After `CloseCells`, the id of the closure that it made."""

    @property
    def accepted(self) -> bool:
        return self.refusal is None
