"""Drives a VDA 5050 vehicle, version 2.0, 2.1 or 3.0, over MQTT. Start reading at `driver`."""

from dmapd_fleet.drivers.vda5050.driver import Vda5050Driver

__all__ = ["Vda5050Driver"]
