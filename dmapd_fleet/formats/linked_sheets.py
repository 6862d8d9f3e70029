"""The CSV files that a scenario names in place of its `skus` or its `orders`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.flaw import Flaw, Where
from dmapd_fleet.formats.sheets import place_in, read_catalogue_with_rows, read_orders_with_rows
from dmapd_fleet.formats.table import Row
from dmapd_fleet.formats.text import read_bytes
from dmapd_fleet.formats.yaml_file import YamlFile
from dmapd_fleet.model.scenario import ScriptedOrder
from dmapd_fleet.model.site import Dispenser


class Sheets:
    """Reads them, and remembers their rows so that a flaw is blamed on the right one."""

    def __init__(self, file: YamlFile) -> None:
        self._file = file
        self.rest: dict[str, Any] = dict(file.content)
        """The scenario without the keys that name a sheet."""
        self.skus: dict[str, tuple[Dispenser, ...]] = {}
        self._sku_rows: dict[str, list[Row]] = {}
        self._orders: list[tuple[ScriptedOrder, list[Row]]] = []
        if path := self._take("skus"):
            self.skus, self._sku_rows = read_catalogue_with_rows(read_bytes(path), path)
        if path := self._take("orders"):
            self._orders = read_orders_with_rows(read_bytes(path), path)
        self.orders = tuple(order for order, _ in self._orders)

    def error(self, flaw: Flaw) -> InputError:
        """The flaw, with the file and the line where it can be mended."""
        match flaw.where:
            case ("skus", str(sku), *position) if self.skus:
                row = self._sku_rows[sku][int(position[0]) if position else 0]
                return row.error("x and y", flaw.cause)
            case ("orders", int(index), *inside) if self.orders:
                row, column = _cell_of(*self._orders[index], tuple(inside))
                return row.error(column, flaw.cause)
        return self._file.error(flaw)

    def _take(self, key: str) -> Path | None:
        if not isinstance(self.rest.get(key), str):
            return None
        return self._file.beside(self.rest.pop(key), (key,))


def _cell_of(order: ScriptedOrder, rows: list[Row], where: Where) -> tuple[Row, str]:
    match where:
        case ("items", int(index)):
            item = order.request.items[index]
        case ("additions", int(batch), "items", int(index)):
            item = order.additions[batch].items[index]
        case ("station",):
            return next(row for row in rows if row.cells.get("station")), "station"
        case _:
            return rows[0], "order"
    return next(row for row in rows if place_in(row, "sku") == item), "sku"
