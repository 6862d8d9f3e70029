"""Finds a ROS robot's pose for any driver: `source` reads it, and `tracker` keeps it."""
