"""Runs the node, for `python -m dmapd_fleet.nodes.order_book`."""

from dmapd_fleet.nodes.order_book.node import main

main()
