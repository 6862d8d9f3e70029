"""Starting the fleet: the launch arguments, the node graph as data, and its two launchers."""
