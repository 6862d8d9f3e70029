"""The public Python interface, which `dmapd_fleet` itself offers. All other modules may change."""

from dmapd_fleet.assignment.board import Board
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.scenario import load_scenario
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.order import Item, ItemState, Order, OrderState
from dmapd_fleet.model.requests import (
    AddItems,
    AddRobot,
    CancelOrder,
    ChangeOrder,
    CloseCells,
    DrainRobot,
    NewOrder,
    OpenCells,
    Pause,
    Refusal,
    RemoveDispenser,
    RemoveItems,
    RemoveRobot,
    Reply,
    Resume,
    SetStock,
)
from dmapd_fleet.model.robot import Robot, RobotSpec
from dmapd_fleet.model.scenario import Scenario
from dmapd_fleet.routing.router import FOREVER
from dmapd_fleet.sim.judge import IllegalTrace, judge
from dmapd_fleet.sim.simulation import Simulation
from dmapd_fleet.sim.summary import Summary
from dmapd_fleet.strategies import Strategy, make_strategy

__all__ = [
    "FOREVER",
    "AddItems",
    "AddRobot",
    "Board",
    "CancelOrder",
    "Cell",
    "ChangeOrder",
    "CloseCells",
    "DrainRobot",
    "IllegalTrace",
    "InputError",
    "Item",
    "ItemState",
    "NewOrder",
    "OpenCells",
    "Order",
    "OrderState",
    "Pause",
    "Refusal",
    "RemoveDispenser",
    "RemoveItems",
    "RemoveRobot",
    "Reply",
    "Resume",
    "Robot",
    "RobotSpec",
    "Scenario",
    "SetStock",
    "Simulation",
    "Strategy",
    "Summary",
    "judge",
    "load_scenario",
    "make_strategy",
]
