"""Writes metrics in Prometheus's text format, for the gateway and the token server alike."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector


class _Given(Collector):
    def __init__(self, metrics: Iterable[Metric]) -> None:
        self._metrics = metrics

    def collect(self) -> Iterable[Metric]:
        return self._metrics


def exposition(metrics: Iterable[Metric]) -> str:
    registry = CollectorRegistry()
    registry.register(_Given(metrics))
    return generate_latest(registry).decode()


def gauge(name: str, description: str, label: str, values: Mapping[Any, float]) -> Metric:
    """Make a gauge that has one series for each value of its label."""
    metric = GaugeMetricFamily(name, description, labels=[label])
    for key, value in values.items():
        metric.add_metric([str(key)], value)
    return metric
