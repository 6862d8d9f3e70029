"""The experiments of Ren, Li, Guan and Huang, "Dynamic Multi-Agent Pickup and Delivery in Robotic
Cellular Warehousing Systems", run on this product."""
