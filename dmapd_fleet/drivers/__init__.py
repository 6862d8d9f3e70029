"""Drivers: what stands between an agent and one kind of robot. `base` has the interface."""
