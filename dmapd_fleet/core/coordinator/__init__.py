"""The coordinator, which takes requests, robots' reports and the time, and returns commands.

Start with `coordinator.Coordinator`, which wires the parts together. This package may import
`core.model`, `core.protocol`, `core.assignment` and `core.strategies`. Of `core.routing` it may
import only `floor`, `restrictions` and `evacuation`, and no router.
"""
