"""Splits a warehouse file into the scenario files that tools can inspect one by one."""

from __future__ import annotations

import copy
from pathlib import Path

from dmapd_fleet.files.scenarios.warehouse import as_scenario, is_warehouse, read_warehouse
from dmapd_fleet.files.yaml_file import YamlFile


def module_files(file: YamlFile) -> dict[str, Path]:
    """Return the files of a warehouse's modules. It leaves out any entry that is not valid."""
    modules = file.content["modules"] if is_warehouse(file) else None
    entries = modules.items() if isinstance(modules, dict) else ()
    names = {name: each.get("scenario") for name, each in entries if isinstance(each, dict)}
    paths = {name: file.path_of(each) for name, each in names.items() if isinstance(each, str)}
    return {name: path for name, path in paths.items() if path.is_file()}


def without_orders(file: YamlFile, *others: str) -> YamlFile:
    """Return a copy of the file that lacks its orders and any `others` of its top-level keys."""
    draft, dropped = copy.copy(file), ("orders", *others)
    draft.content = {key: value for key, value in file.content.items() if key not in dropped}
    return draft


def as_site(file: YamlFile) -> YamlFile:
    """Return a warehouse file as a site that stocks every SKU, and any other file as it is.

    The orders and events are not checked, so that `inspect_scenario` can list all their errors.
    """
    if not is_warehouse(file):
        return file
    warehouse = read_warehouse(without_orders(file, "events", "vans"))
    return as_scenario(file, dict(warehouse.modules))
