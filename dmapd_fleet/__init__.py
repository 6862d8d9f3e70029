"""A fleet manager for robotic cellular warehouses whose orders grow while they are picked."""
