"""The simulator that needs no ROS, instance generators and experiments."""
