"""Drives a base by `cmd_vel`. Start reading at `pilot`; only `driver` needs ROS."""
