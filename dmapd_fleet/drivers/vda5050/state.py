"""What a vehicle says of itself: only those fields that the driver reads."""

from __future__ import annotations

from pydantic import BaseModel, ConfigDict
from pydantic.alias_generators import to_camel

_LOAD_ACTIONS = ("pick", "drop", "deliver")


class _Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False, frozen=True)


class Connection(_Part):
    """Says whether the vehicle is online."""

    connection_state: str


class Position(_Part):
    """Says where the vehicle is, and on which map."""

    x: float
    y: float
    theta: float | None = None
    map_id: str
    position_initialized: bool


class _Waypoint(_Part):
    """A node or an edge that is yet to be driven."""

    sequence_id: int


class ActionState(_Part):
    """Says how far the vehicle has got with one action."""

    action_id: str
    action_type: str | None = None
    action_status: str

    @property
    def ended(self) -> bool:
        return self.action_status in ("FINISHED", "FAILED")

    @property
    def moves_a_load(self) -> bool:
        # The type is optional, and our ids begin with the kind of act.
        return (self.action_type or self.action_id.partition("-")[0]) in _LOAD_ACTIONS


class _Reference(_Part):
    reference_key: str
    reference_value: str | int


class Error(_Part):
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


class _Load(_Part):
    load_id: str | None = None


class _BatteryState(_Part):
    battery_charge: float
    charging: bool


class _SafetyState(_Part):
    e_stop: str
    field_violation: bool


class State(_Part):
    """Holds one message of the vehicle's `state` topic."""

    order_id: str
    order_update_id: int
    last_node_id: str
    last_node_sequence_id: int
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

    @property
    def busy(self) -> bool:
        """Whether any of an order is left."""
        acts = (not each.ended for each in self.action_states if each.moves_a_load)
        return bool(self.node_states or self.edge_states) or any(acts)

    @property
    def handling_a_load(self) -> bool:
        """Whether a pick or a drop has begun and not ended."""
        return any(
            each.moves_a_load and not each.ended and each.action_status != "WAITING"
            for each in self.action_states
        )

    @property
    def trouble(self) -> str:
        """Why the vehicle cannot take orders until someone sees to it; empty if it can."""
        if self.safety_state.e_stop != "NONE":
            return f"its emergency stop is on ({self.safety_state.e_stop})"
        if self.operating_mode not in ("AUTOMATIC", "SEMIAUTOMATIC"):
            return f"it is in {self.operating_mode} mode"
        return next((str(error) for error in self.errors if error.error_level == "FATAL"), "")

    def mentions(self, prefix: str) -> bool:
        """Whether it has heard an action whose id begins so, and carried it out or refused it."""
        refused = [error.references.get("actionId", "") for error in self.errors]
        heard = [each.action_id for each in self.action_states] + refused
        return any(action_id.startswith(prefix) for action_id in heard)
