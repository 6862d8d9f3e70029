"""The HTTP API and the dashboard. Nothing here imports ROS."""

from pathlib import Path

STATIC = Path(__file__).with_name("static")
"""The pages' files, served as they are."""
