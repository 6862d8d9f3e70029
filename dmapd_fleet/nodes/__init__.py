"""The ROS nodes, with one module or package for each. `common` holds what they share.

A node is a thin rclpy shell that converts messages and keeps time, and leaves the decisions to the
other packages. It may import `core`, `files`, `drivers`, `sim`, `web`, `gazebo`, `bringup`, `msg`
and `srv`.
"""

import gc
import sys

from dmapd_fleet.nodes.common.signals import exit_on_stop_signal

# A node's imports take seconds, in which it may be told to stop, so the signal handlers are
# installed first. `sys.argv[0]` is "-m" while `python -m` is still importing this package.
if sys.argv[:1] == ["-m"] and f"{__name__}." in sys.orig_argv[-len(sys.argv)]:
    exit_on_stop_signal()
    gc.disable()  # Imports make little garbage. `process.run` turns the collector on again.
