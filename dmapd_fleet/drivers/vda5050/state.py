"""The vehicle's `state` and `connection` messages, with only the fields that the driver reads."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from pydantic import AliasChoices, BaseModel, ConfigDict, Field, field_validator, model_validator
from pydantic.alias_generators import to_camel

REQUIRED_PREFIX = "layout-"
"""The id of each action that a layout requires on a node or an edge begins with this."""

_LOAD_ACTIONS = ("pick", "drop", "deliver")
_STARTING = {
    "operatingMode": "STARTUP",
    **dict.fromkeys(("orderId", "lastNodeId"), ""),
    **dict.fromkeys(("orderUpdateId", "lastNodeSequenceId"), 0),
    **dict.fromkeys(("nodeStates", "edgeStates", "errors"), ()),
    **dict.fromkeys(("actionStates", "instantActionStates"), ()),
    "driving": False,
    "batteryState": {"batteryCharge": 0, "charging": False},
    "powerSupply": {"stateOfCharge": 0, "charging": False},
    "safetyState": {"eStop": "NONE", "activeEmergencyStop": "NONE", "fieldViolation": False},
}


class UnreadableState(NamedTuple):
    """Takes the place of a state message that could not be parsed."""

    cause: str


class _MessageModel(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False, frozen=True)


class Connection(_MessageModel):
    """Says whether the vehicle is online."""

    connection_state: str


class Position(_MessageModel):
    """Says where the vehicle is, and on which map."""

    x: float
    y: float
    theta: float | None = None
    map_id: str
    position_initialized: bool


class _Waypoint(_MessageModel):
    """A node or an edge that the vehicle has yet to traverse."""

    sequence_id: int


class ActionState(_MessageModel):
    """Says how far the vehicle has got with one action."""

    action_id: str
    action_type: str | None = None
    action_status: str
    result_description: str | None = Field(
        default=None, validation_alias=AliasChoices("resultDescription", "actionResult")
    )

    @property
    def ended(self) -> bool:
        return self.action_status in ("FINISHED", "FAILED")

    @property
    def under_way(self) -> bool:
        return not self.ended and self.action_status != "WAITING"

    @property
    def kind(self) -> str:
        # `actionType` is optional in a state, but the ids that this driver makes begin with it.
        return self.action_type or self.action_id.partition("-")[0]

    @property
    def moves_a_load(self) -> bool:
        return self.kind in _LOAD_ACTIONS

    @property
    def is_required(self) -> bool:
        return self.action_id.startswith(REQUIRED_PREFIX)

    @property
    def is_a_drop(self) -> bool:
        return self.moves_a_load and self.kind != "pick"


class _Reference(_MessageModel):
    reference_key: str
    reference_value: str | int


class Error(_MessageModel):
    """Describes one error or warning of the vehicle."""

    error_type: str
    error_level: str
    error_description: str | None = None
    error_references: list[_Reference] | None = None

    @property
    def references(self) -> dict[str, str]:
        return {ref.reference_key: str(ref.reference_value) for ref in self.error_references or ()}

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.error_type, self.error_description)))[:200]


class _Load(_MessageModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    load_id: str | None = None
    load_position: str | None = None


class _BatteryState(_MessageModel):
    battery_charge: float
    charging: bool


class _SafetyState(_MessageModel):
    e_stop: str
    field_violation: bool


class State(_MessageModel):
    """Holds one message of the vehicle's `state` topic."""

    header_id: int = 0
    timestamp: Any = None
    version: Any = None
    order_id: str
    order_update_id: int
    last_node_id: str
    last_node_sequence_id: int
    distance_since_last_node: float | None = None
    node_states: list[_Waypoint]
    edge_states: list[_Waypoint]
    action_states: list[ActionState]
    agv_position: Position | None = None
    loads: list[_Load] | None = None
    driving: bool
    paused: bool | None = None
    operating_mode: str
    battery_state: _BatteryState
    safety_state: _SafetyState
    errors: list[Error]
    instant_action_states: list[ActionState] = []
    """Only version 3.0 has this list. Earlier versions put instant actions in `action_states`."""

    @field_validator("distance_since_last_node", mode="before")
    @classmethod
    def _only_if_a_number(cls, metres: Any) -> Any:
        """Few vehicles need this field, so a bad value must not make the state unreadable."""
        return metres if isinstance(metres, int | float) and math.isfinite(metres) else None

    @field_validator("agv_position", mode="before")
    @classmethod
    def _only_if_localised(cls, position: Any) -> Any:
        """Drop the position of a vehicle that is not localised, as its coordinates may be null."""
        flags = ("positionInitialized", "localized")
        lost = isinstance(position, dict) and any(position.get(flag) is False for flag in flags)
        return None if lost else position

    @model_validator(mode="before")
    @classmethod
    def _blank_while_starting(cls, state: Any) -> Any:
        """Ignore the rest of a state in STARTUP mode, since the standard lets it be invalid."""
        if isinstance(state, dict) and state.get("operatingMode") == "STARTUP":
            return _STARTING | {"headerId": state.get("headerId") or 0}
        return state

    @property
    def busy(self) -> bool:
        """This is true while any node, edge or action of an order is unfinished."""
        unfinished = (not each.ended for each in self.action_states if each.moves_a_load)
        return bool(self.node_states or self.edge_states) or any(unfinished) or self.owes_an_action

    @property
    def owes_an_action(self) -> bool:
        """This is true while an action that the layout requires has yet to end."""
        return any(each.is_required and not each.ended for each in self.action_states)

    @property
    def handling_a_load(self) -> bool:
        """This is true while a pick or a drop has begun, has not ended and awaits no retry."""
        actions = (each for each in self.action_states if each.moves_a_load)
        return any(each.under_way and each.action_status != "RETRIABLE" for each in actions)

    @property
    def cancelling(self) -> bool:
        """This is true while anyone's `cancelOrder` is running. The vehicle then refuses orders."""
        return any(each.kind == "cancelOrder" and not each.ended for each in self._actions)

    @property
    def automatic(self) -> bool:
        return self.operating_mode in ("AUTOMATIC", "SEMIAUTOMATIC")

    @property
    def intervened(self) -> bool:
        """This is true while a person steers the vehicle, which resumes its order afterwards."""
        return self.operating_mode == "INTERVENED"

    @property
    def starting_up(self) -> bool:
        return self.operating_mode == "STARTUP"

    @property
    def clears_orders(self) -> bool:
        """This is true in the operating modes that end any order, such as MANUAL and SERVICE."""
        return not (self.automatic or self.intervened)

    def allows(self, action_type: str) -> bool:
        """Return whether the standard allows this instant action in the current operating mode."""
        return self.automatic or (self.intervened and action_type == "cancelOrder")

    @property
    def emergency_stop(self) -> bool:
        return self.safety_state.e_stop not in ("NONE", "AUTOACK")

    @property
    def trouble(self) -> str:
        """The reason why the vehicle cannot take orders until someone sees to it, or empty."""
        if self.emergency_stop:
            return f"its emergency stop is on ({self.safety_state.e_stop})"
        if self.clears_orders:
            return f"it is in {self.operating_mode} mode"
        return str(self.error_at("FATAL") or "")

    @property
    def safety_stop(self) -> str:
        """The cause of a safety stop that ends by itself once the way is clear, or empty."""
        if self.safety_state.field_violation:
            return "something is in its protective field"
        if self.safety_state.e_stop == "AUTOACK":
            return "its bumper or scanner has stopped it (AUTOACK)"
        return ""

    @property
    def hindrance(self) -> str:
        """The reason that the state gives for the vehicle standing still, or empty."""
        # A person who loads the vehicle stands in its protective field, but delays nothing.
        working = (
            each.action_status == "RUNNING" for each in self.action_states if each.moves_a_load
        )
        if self.driving or any(working):
            return ""
        if self.safety_stop:
            return self.safety_stop
        for action in self.action_states:
            if action.action_status == "RETRIABLE":
                return self.with_last_error(f"its {action.kind} has failed and awaits a retry")
        if self.node_states and self.errors and not self.handling_a_load:
            return self.with_last_error("it does not drive on")
        return ""

    def with_last_error(self, text: str) -> str:
        return f"{text}: {self.errors[-1]}" if self.errors else text

    def error_at(self, level: str) -> Error | None:
        return next((each for each in self.errors if each.error_level == level), None)

    def error_about(self, action_id: str) -> Error | None:
        about = (each for each in self.errors if each.references.get("actionId") == action_id)
        return next(about, None)

    def action(self, action_id: str) -> ActionState | None:
        return next((each for each in self._actions if each.action_id == action_id), None)

    def mentions(self, prefix: str) -> bool:
        """Return whether an action state or an error names an action id that has this prefix."""
        refused = [error.references.get("actionId", "") for error in self.errors]
        heard = [each.action_id for each in self._actions] + refused
        return any(action_id.startswith(prefix) for action_id in heard)

    @property
    def _actions(self) -> list[ActionState]:
        return self.action_states + self.instant_action_states


class _Position3(Position):
    position_initialized: bool = Field(alias="localized")


class _PowerSupply(_BatteryState):
    battery_charge: float = Field(alias="stateOfCharge")


class _SafetyState3(_SafetyState):
    e_stop: str = Field(alias="activeEmergencyStop")


class State3(State):
    """Reads a state under the names that version 3.0 gives its fields."""

    agv_position: _Position3 | None = Field(default=None, alias="mobileRobotPosition")
    battery_state: _PowerSupply = Field(alias="powerSupply")
    safety_state: _SafetyState3
    instant_action_states: list[ActionState]
