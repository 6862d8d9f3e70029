"""The `dmapd` command: one verb a file."""
