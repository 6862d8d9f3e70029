"""The ROS nodes: thin rclpy shells round the other packages, and conversion of messages."""
