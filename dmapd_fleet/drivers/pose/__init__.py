"""Finds a ROS robot's pose, on a topic or in TF, for any driver. Start reading at `source`."""
