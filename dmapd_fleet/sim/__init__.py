"""The simulator, which needs no ROS, and the tools that are built on it.

`simulation.py` hosts the coordinator and simulated robots on one clock. `judge` checks a run's
trace, `generators` makes scenarios and demand, `report` accounts for a run's time, `sizing`
searches for the smallest fleet, and `paper` repeats the paper's experiments. `survey.py` finds the
problems in a site's layout, and `rule_survey.py` those in its rules of the floor.

This package may import `core`, `files` and `drivers.mock_door`.
"""
