"""Reads a warehouse file, which names several modules' scenario files and lists their orders."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from dmapd_fleet.core.model.fields import Items
from dmapd_fleet.core.model.requests import SetStock
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.warehouse import CONSOLIDATION, CONSOLIDATION_CELL, Module, Warehouse
from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.fields import Entry, Step, parse
from dmapd_fleet.files.hosts import WebAddress
from dmapd_fleet.files.scenarios import reader
from dmapd_fleet.files.scenarios.events import FLOOR_EVENTS
from dmapd_fleet.files.scenarios.linked_sheets import file_named_by
from dmapd_fleet.files.yaml_file import YamlFile

Report = Callable[[str], object] | None


def _module_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9]){0,40}", name):
        raise ValueError("a module's name is a ROS namespace: use letters, digits and underscores")
    return name


class _ModuleEntry(Entry):
    scenario: str
    transfer: Step = 0
    max_wait: Step | None = None
    url: WebAddress | None = None


class _ConsolidationEntry(Entry):
    slots: Annotated[int, Field(ge=1, le=10_000)] | None = None


class _WarehouseEntry(Entry):
    """Any key that is typed `Any` means what it does in a scenario, whose reader checks it."""

    format: Any = None
    modules: dict[Annotated[str, AfterValidator(_module_name)], _ModuleEntry] = Field(min_length=1)
    consolidation: _ConsolidationEntry = Field(default_factory=_ConsolidationEntry)
    step_seconds: Any = None
    start_time: Any = None
    time_zone: Any = None
    vans: Any = None
    orders: Any = None
    events: Any = None


def is_warehouse(file: YamlFile) -> bool:
    return (
        isinstance(file.content, dict) and "modules" in file.content and "map" not in file.content
    )


def load_site_or_warehouse(path: str | Path, report: Report = None) -> Scenario:
    """Read a scenario file, or a warehouse file as a `Warehouse`. Raises `InputError`."""
    file = YamlFile(path)
    return (
        read_warehouse(file, report) if is_warehouse(file) else reader.read_scenario(file, report)
    )


def read_warehouse(file: YamlFile, report: Report = None) -> Warehouse:
    """Read and validate a warehouse and its modules. Raises `InputError`."""
    with file.locating_errors():
        entry = parse(_WarehouseEntry, file.content)
        modules = {name: _module(file, name, each, report) for name, each in entry.modules.items()}
        scenario = reader.read_scenario(as_scenario(file, modules), report)
        _check_script(scenario)
        for name, module in modules.items():
            if (seconds := module.scenario.step_seconds) != scenario.step_seconds:
                cause = (
                    f"its step_seconds is {seconds:g}, and the others' {scenario.step_seconds:g}"
                )
                raise DocumentError(("modules", name, "scenario"), cause)
            start = module.scenario.start_time or scenario.start_time
            if scenario.start_time and start != scenario.start_time:
                cause = "its start_time is not the warehouse's: give it only here"
                raise DocumentError(("modules", name, "scenario"), cause)
            modules[name] = replace(module, scenario=replace(module.scenario, start_time=start))
    own = {each.name: getattr(scenario, each.name) for each in fields(scenario)}
    return Warehouse(**own, modules=modules, slots=entry.consolidation.slots)


def files_of(path: Path) -> list[Path]:
    """List a valid scenario or warehouse file, and all the files that it is read from."""
    if not is_warehouse(file := YamlFile(path)):
        return reader.files_of(path)
    modules = (file.path_of(each["scenario"]) for each in file.content["modules"].values())
    sheet = file_named_by(file.content.get("orders"))
    named = [each for module in modules for each in reader.files_of(module)]
    return [path, *named, *([file.path_of(sheet)] if sheet else [])]


def _module(file: YamlFile, name: str, entry: _ModuleEntry, report: Report) -> Module:
    where = "modules", name
    path = file.existing_path(entry.scenario, (*where, "scenario"))
    scenario = reader.load_scenario(path, report)
    if not scenario.site.stations:
        raise DocumentError(
            (*where, "scenario"), f"{path.name} names no station to hand parts over at"
        )
    if entry.max_wait is not None and entry.max_wait < entry.transfer:
        raise DocumentError((*where, "max_wait"), "must be at least the module's transfer")
    if scenario.orders and report:
        report(f"{path}: its orders are not played, as it is a module of {file.path.name}")
    events = tuple(each for each in scenario.events if not hasattr(each.what, "order"))
    scenario = replace(scenario, orders=(), events=events)
    return Module(scenario, entry.transfer, entry.max_wait, str(path.absolute()), entry.url)


def as_scenario(file: YamlFile, modules: dict[str, Module]) -> YamlFile:
    """Return the file as a site of one cell that stocks every SKU. Errors keep their lines."""
    scenarios = [module.scenario for module in modules.values()]
    skus = [sku for each in scenarios for sku in each.site.skus]
    skus += [e.what.sku for s in scenarios for e in s.events if isinstance(e.what, SetStock)]
    cell = list(map(str, CONSOLIDATION_CELL))
    site = {
        "map": {"width": "1", "height": "1"},
        "stations": {CONSOLIDATION: cell},
        "skus": dict.fromkeys(filter(None, skus), cell),
        "kinds": {kind: {} for each in scenarios for kind in each.site.kinds},
        "step_seconds": str(scenarios[0].step_seconds),
    }
    _refuse_floor_events(file.content.get("events"))
    own = {k: v for k, v in file.content.items() if k not in ("modules", "consolidation") and v}
    (result := copy.copy(file)).content = site | own
    return result


def _refuse_floor_events(events: object) -> None:
    """They are found before they are read, or their cells would be blamed instead."""
    for number, event in enumerate(events if isinstance(events, list) else ()):
        if isinstance(event, dict) and event.keys() & FLOOR_EVENTS:
            cause = "this concerns one module, so it belongs in that module's file"
            if "alarm" in event:
                cause = "a warehouse has no alarm of its own: put this in each module's file"
            raise DocumentError(("events", number), cause)


def _check_items(items: Items, where: KeyPath) -> None:
    if not all(isinstance(item, str) for item in items):
        raise DocumentError(where, "a cell does not say which module: name a SKU")


def _check_script(scenario: Scenario) -> None:
    for number, order in enumerate(scenario.orders):
        _check_items(order.request.items, ("orders", number, "items"))
        for at, addition in enumerate(order.additions):
            _check_items(addition.items, ("orders", number, "additions", at))
    for number, event in enumerate(scenario.events):
        _check_items(getattr(event.what, "items", ()), ("events", number))
