"""A warehouse of several modules, each of which is a site with a fleet of its own."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.scenario import Scenario

ORDER_BOOK = "order book"
"""An order book gives this as its strategy, by which its clients tell it from a token server."""
CONSOLIDATION = "consolidation"
CONSOLIDATION_CELL: Cell = 0, 0
"""The name and the cell of the one station that a customer's order shows."""


@dataclass(frozen=True)
class Module:
    """One module, and how it is joined to consolidation. Times are in steps."""

    scenario: Scenario
    """Its site, its robots and its own events. It has no orders."""
    transfer: int = 0
    """The time that a part takes from the module's stations to consolidation."""
    max_wait: int | None = None
    """The longest that its goods may be outside it before their order is complete."""
    path: str = ""
    """The module's scenario file, if it was read from one."""
    url: str | None = None
    """The address of its dashboard."""


@dataclass(frozen=True)
class Warehouse(Scenario):
    """Modules, and the customers' orders that they share.

    It has no floor and no robots of its own. Its `site` is a single cell that lists every SKU, so
    whatever only reads, checks or sends orders can take it for an ordinary scenario.
    """

    modules: Mapping[str, Module] = field(default_factory=dict)
    slots: int | None = None
    """The number of orders that can wait at consolidation for further parts. None is no limit."""

    @property
    def sites(self) -> tuple[Scenario, ...]:
        return tuple(module.scenario for module in self.modules.values())

    @property
    def simulated(self) -> Warehouse:
        """The warehouse with every site as its `simulated_site`."""
        modules = {
            name: replace(each, scenario=replace(each.scenario, site=each.scenario.simulated_site))
            for name, each in self.modules.items()
        }
        return replace(self, site=self.simulated_site, modules=modules)
