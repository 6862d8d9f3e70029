"""The HTTP API, the dashboard and replays. Nothing here imports ROS."""
