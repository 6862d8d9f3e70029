"""Drives a robot through Nav2's controller server. Start reading at `navigator`."""
