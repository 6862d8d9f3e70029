"""Gazebo: finding it, a world for a scenario, and the two ways of joining it to ROS."""
