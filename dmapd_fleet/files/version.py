"""The package's version. A colcon install has no metadata from which to read it."""

VERSION = "0.3.0"
