"""Declares a node's parameters to ROS and reads their values."""

from __future__ import annotations

import os
from typing import Any, TypeVar

from pydantic import ValidationError
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter

from dmapd_fleet.bringup.parameters import NodeParameters
from dmapd_fleet.files.database_url import split_password
from dmapd_fleet.files.errors import InputError

Model = TypeVar("Model", bound=NodeParameters)


def read_parameters(node: Node, model: type[Model]) -> Model:
    """Declares each of the model's fields on the node. Raises `InputError` for a bad value."""
    _hide_password(node)
    for name, field in model.model_fields.items():
        if not node.has_parameter(name):  # rclpy declares use_sim_time itself.
            # Without dynamic typing, ROS would refuse `speed:=30` for not being `30.0`.
            descriptor = ParameterDescriptor(
                description=field.description or "", dynamic_typing=True, read_only=True
            )
            node.declare_parameter(name, field.get_default(), descriptor)
    values = {name: node.get_parameter_or(name).value for name in model.model_fields}
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(node.get_name(), f"parameter {first['loc'][0]}", first["msg"]) from None


def _hide_password(node: Any) -> None:
    """Moves a database's password to libpq's variable, as anyone on the domain can read `state`."""
    if (state := node._parameter_overrides.get("state")) and isinstance(state.value, str):
        url, password = split_password(state.value)
        if password:
            os.environ["PGPASSWORD"] = password
            node._parameter_overrides["state"] = Parameter("state", value=url)
