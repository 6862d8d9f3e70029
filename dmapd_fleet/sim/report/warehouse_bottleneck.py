"""Names what limits a warehouse: one of its modules, or its consolidation slots."""

from __future__ import annotations

from collections.abc import Mapping

from dmapd_fleet.core.model.words import plural
from dmapd_fleet.sim.report.activities import Activity
from dmapd_fleet.sim.report.bottleneck import (
    MAJOR_SHARE,
    Bottleneck,
    BottleneckKind,
    bottleneck,
    stuck_order,
)
from dmapd_fleet.sim.report.warehouse_study import ModuleStatistics, WarehouseStatistics

_HELD = "held for consolidation or the customer"
"""What `Activity.HELD` means in a module, where the order book sets most of the holds."""


def in_a_module(text: str) -> str:
    """Reword a text about a site's activities, so that it is true of a module."""
    words = Activity.HELD.words
    return text.replace(words, _HELD).replace(words.capitalize(), _HELD.capitalize())


def module_bottleneck(module: ModuleStatistics) -> Bottleneck:
    if not module.summary.orders:
        return Bottleneck(BottleneckKind.NONE, "It was given no work.")
    limit, sentence = bottleneck(module.stats, module.summary.stuck)
    return Bottleneck(limit, in_a_module(sentence))


def warehouse_bottleneck(stats: WarehouseStatistics, stuck: Mapping[str, str]) -> Bottleneck:
    """Name what limited a run.

    Modules are tested before the slots, because orders also keep their slots for longer when a
    module is slow. Robots that stand with held parts are an effect of the slots, and not a cause.
    """
    if stuck:
        return stuck_order(stuck)
    if not stats.complete:
        return Bottleneck(BottleneckKind.NONE, "No order took any time, so nothing was a limit.")
    waits = f"orders spend {stats.slot_wait:.0%} of their time waiting for a slot"
    lacks_slots = stats.slot_wait >= MAJOR_SHARE
    ranked = sorted(stats.modules.items(), key=lambda each: -each[1].last)
    for name, module in ranked:
        limit, sentence = module_bottleneck(module)
        is_effect = lacks_slots and limit is BottleneckKind.INTERRUPTIONS
        if module.last and limit is not BottleneckKind.NONE and not is_effect:
            also = f" Customers' {waits}." if lacks_slots else ""
            return Bottleneck(limit, f"Module {_is_last(name, stats)}. {sentence}{also}")
    if lacks_slots:
        slots = plural(stats.consolidation.slots or 0, "slot")
        sentence = f"Consolidation is the bottleneck: it has {slots}, and {waits}."
        return Bottleneck(BottleneckKind.SLOTS, sentence)
    sentence = f"Nothing is saturated. Module {_is_last(ranked[0][0], stats)}."
    return Bottleneck(BottleneckKind.NONE, sentence)


def _is_last(name: str, stats: WarehouseStatistics) -> str:
    share = stats.modules[name].last / len(stats.complete)
    return f"{name} sends the last part of {share:.0%} of the orders"
