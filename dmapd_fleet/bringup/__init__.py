"""Starting the fleet: the node graph as data, its supervisor, and the generated interfaces."""
