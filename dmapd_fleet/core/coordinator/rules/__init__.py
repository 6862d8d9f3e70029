"""The rules of the floor. Each is a small module behind one interface, `rule.Rule`.

- `zones` says which zones are in force, by their hours and an operator's switches.
- `zone_rules` has a zone's rules: a speed limit, a limit on robots, a bar, and keeping clear.
- `doors` opens doors ahead of robots, and closes those that fail.
- `errands` takes a robot to a place, and keeps it there.
- `alarm` stops the fleet, and empties the exits.
- `resting` sends away robots that have come to rest where another rule forbids it.
- `floor_rules` has `FloorRules`, the entry point, which runs them all.

No router knows a rule. The rules add up to one set of `Restrictions`, which every router obeys.

The package may import what `core.coordinator` may.
"""

from dmapd_fleet.core.coordinator.rules.floor_rules import FloorRules, RuleRecords

__all__ = ["FloorRules", "RuleRecords"]
