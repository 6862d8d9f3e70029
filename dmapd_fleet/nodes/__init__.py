"""The ROS nodes: thin shells round the coordinator and the drivers."""
