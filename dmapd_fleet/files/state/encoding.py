"""Converts orders, robots and faults to the JSON of the state file, and back.

pydantic does the work, from the dataclasses' own annotations. So a new field needs only a default,
but a field that is renamed needs a migration in `old_records`. To keep the file small, the
dataclasses inside a record are stored as rows: lists of their values, with no names. A new field of
such a class must therefore come last.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from dmapd_fleet.core.coordinator.recovery.records import RobotRecord, SiteListing
from dmapd_fleet.core.coordinator.rules import RuleRecords
from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.model.hold_up import HoldUp
from dmapd_fleet.core.model.order import Completion, Item, Order
from dmapd_fleet.core.protocol.messages import Instruction, Load
from dmapd_fleet.core.warehouse.parts import CustomerOrder, Part
from dmapd_fleet.files.state import old_records

Record = TypeVar("Record")

_ORDER = TypeAdapter(Order)
_PARTS = TypeAdapter(list[Part])
_OF_CUSTOMER = [name for name in CustomerOrder.__annotations__ if name != "parts"]
"""The plain numbers that a warehouse's order has beyond an `Order`'s fields."""
_ROBOT = TypeAdapter(RobotRecord)
_FAULT = TypeAdapter(Fault)
_LISTING = TypeAdapter(SiteListing)
_RULES = TypeAdapter(RuleRecords)

_UNSTORED_OF_ORDER = {"estimate", "revision", "times"}
"""These fields of an order are worked out again after a restart."""
_UNSTORED_OF_ROBOT = {"spec": {"charge", "driver", "driver_options"}}
"""The coordinator needs none of these after a restart, and the options may hold a password."""


def to_json(value: object) -> str:
    """Return compact JSON."""
    return json.dumps(value, separators=(",", ":"))


def order_to_json(order: Order) -> str:
    record = _dump(_ORDER, order, _UNSTORED_OF_ORDER)
    if isinstance(order, CustomerOrder):
        record |= {name: getattr(order, name) for name in _OF_CUSTOMER}
        record["parts"] = _dump(_PARTS, order.parts)
    # An item's first two fields, its order and its number, follow from where it is stored.
    record["items"] = [_row(item)[2:] for item in record["items"]]
    record["hold_ups"] = [_row(each) for each in record["hold_ups"]]
    record["completion"] = record["completion"] and _row(record["completion"])
    return to_json(record)


def order_from_json(text: str) -> Order:
    record = json.loads(text)
    is_format_1 = "last_delivery" not in record
    items = enumerate(record["items"])
    record["items"] = [_named(Item, [record["id"], number, *row]) for number, row in items]
    record["hold_ups"] = [_named(HoldUp, row) for row in record.get("hold_ups", ())]
    if record.get("completion"):
        record["completion"] = _named(Completion, record["completion"])
    order = _validate(_ORDER, record)
    if "parts" in record:
        own = {name: record[name] for name in _OF_CUSTOMER if name in record}
        shared = {name: getattr(order, name) for name in Order.__dataclass_fields__}
        return CustomerOrder(**shared, **own, parts=_validate(_PARTS, record["parts"]))
    if is_format_1:
        old_records.upgrade_order(order)
    return order


def robot_to_json(robot: RobotRecord) -> str:
    record = _dump(_ROBOT, robot, _UNSTORED_OF_ROBOT)
    record["outstanding"] = [_row(each) for each in record["outstanding"]]
    record["fixtures"] = [_row(each) for each in record["fixtures"]]
    return to_json(record)


def robot_from_json(text: str) -> RobotRecord:
    record = json.loads(text)
    record["outstanding"] = [_named(Instruction, row) for row in record["outstanding"]]
    record["fixtures"] = [_named(Load, row) for row in record.get("fixtures", ())]
    old_records.upgrade_robot(record)
    return _validate(_ROBOT, record)


def fault_to_json(fault: Fault) -> str:
    return to_json(_dump(_FAULT, fault))


def fault_from_json(text: str) -> Fault:
    return _validate(_FAULT, json.loads(text))


def layout_to_json(layout: SiteListing) -> str:
    return to_json(_dump(_LISTING, layout))


def layout_from_json(text: str) -> SiteListing:
    return _validate(_LISTING, json.loads(text))


def rules_to_json(rules: RuleRecords) -> object:
    """Return a JSON value and not text, since it is stored inside the floor's record."""
    return _dump(_RULES, rules)


def rules_from_json(value: object) -> RuleRecords:
    return _validate(_RULES, value)


def _dump(adapter: TypeAdapter[Record], value: Record, exclude: Any = None) -> Any:
    # A request may give a cell as a list. That makes the same JSON, so it needs no warning.
    return adapter.dump_python(value, mode="json", exclude=exclude, warnings=False)


def _validate(adapter: TypeAdapter[Record], record: object) -> Record:
    """Build a dataclass, or raise `ValueError`."""
    try:
        return adapter.validate_python(record)
    except ValidationError as error:
        # pydantic's own message quotes the record, which would put a customer's data in the log.
        first = error.errors()[0]
        raise ValueError(f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None


def _row(fields: dict[str, Any]) -> list[Any]:
    return list(fields.values())


def _named(kind: Any, row: Iterable[Any]) -> dict[str, Any]:
    """Name a row's values by a dataclass's fields. The row of an older format may be shorter."""
    return dict(zip(kind.__dataclass_fields__, row, strict=False))
