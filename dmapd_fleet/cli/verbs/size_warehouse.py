"""What `dmapd size` prints and writes for a warehouse."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from dmapd_fleet.cli.output import console, table, write_file
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.cli.verbs import size_answer
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.scenarios.editing.edit import Edit
from dmapd_fleet.files.scenarios.editing.site_file import SiteFile, moved
from dmapd_fleet.files.scenarios.editing.site_text import edited
from dmapd_fleet.files.yaml_file import YamlFile
from dmapd_fleet.sim.sizing.module_search import Fleet
from dmapd_fleet.sim.sizing.saving import sized_file
from dmapd_fleet.sim.sizing.warehouse_sizer import WarehouseSizer


def as_object(sizer: WarehouseSizer) -> dict[str, Any]:
    least, results = sizer.search.least, sizer.search.results
    fleets = [
        {"robots": sum(each), "modules": sizer.named(each)}
        | size_answer.figures(sizer, results[each])
        for each in _by_size(sizer)
    ]
    return {
        "robots": sum(least) if least else None,
        "modules": sizer.named(least) if least else None,
        "bottleneck": sizer.bottleneck(),
        "target": sizer.target,
        "lockstep": sizer.options.lockstep,
        "fleets": fleets,
    }


def print_answer(sizer: WarehouseSizer, seeds: int) -> None:
    out, search, modules = console(), sizer.search, sizer.warehouse.modules
    answer = size_answer.verdict(sizer, sum(search.least or ()))
    if search.least:
        shares = (f"{robots} in {name}" for name, robots in sizer.named(search.least).items())
        answer += f": {', '.join(shares)}"
    out.print(f"{answer}.", style="bold")
    out.print(sizer.bottleneck())
    rows = table("Robots", *modules, *size_answer.headings(sizer))
    for fleet in _by_size(sizer):
        cells = size_answer.cells(sizer, search.results[fleet])
        rows.add_row(str(sum(fleet)), *map(str, fleet), *cells)
    out.print(rows, "")
    joiners = sum(len(each.scenario.later_starts) for each in modules.values())
    size_answer.print_terms(sizer, joiners, seeds)


def module_outputs(warehouse: Warehouse, output: Path) -> dict[str, Path]:
    """Name the modules' files, which are written beside the warehouse's."""
    return {name: output.parent / f"{output.stem}-{name}.yaml" for name in warehouse.modules}


def save(path: Path, sized: Warehouse, output: Path) -> None:
    """Write a copy of each module's file with its new fleet, and a warehouse that names them."""
    outputs = module_outputs(sized, output)
    for name, module in sized.modules.items():
        file = sized_file(SiteFile(Path(module.path)), module.scenario)
        write_file(outputs[name], moved(file, outputs[name]))
        tell(f"{outputs[name]} has {plural(len(module.scenario.robots), 'robot')}.")
    file = YamlFile(output, moved(YamlFile(path), output))
    old = {name: {"scenario": each["scenario"]} for name, each in file.content["modules"].items()}
    new = {name: {"scenario": each.name} for name, each in outputs.items()}
    write_file(output, edited(file, {"modules": Edit(old, new)}))
    tell(f"{output} is the warehouse of those modules.")


def _by_size(sizer: WarehouseSizer) -> list[Fleet]:
    return sorted(sizer.search.results, key=lambda fleet: (sum(fleet), fleet))
