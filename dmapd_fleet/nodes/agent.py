"""Runs the robots' agents in one process, with a node for each robot in its own namespace."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from rclpy.node import Node

from dmapd_fleet import msg
from dmapd_fleet.bringup.parameters import AgentParameters
from dmapd_fleet.core.model.digests import numbering_digest
from dmapd_fleet.core.model.requests import AddRobot
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Mishap, Scenario
from dmapd_fleet.core.protocol.messages import Instruction, Report
from dmapd_fleet.drivers.agent.agent import BEAT, Agent
from dmapd_fleet.drivers.agent.hardware import HardwareRequest, HardwareResult
from dmapd_fleet.drivers.agent.mock_hardware import MockHardware
from dmapd_fleet.drivers.base import Context, Driver, Listener, Simulated
from dmapd_fleet.drivers.mock import MockDriver
from dmapd_fleet.drivers.registry import make_driver
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.activity import ActivityFeed
from dmapd_fleet.nodes.common.clock import RosClock
from dmapd_fleet.nodes.common.convert import hardware, robots
from dmapd_fleet.nodes.common.convert.places import named
from dmapd_fleet.nodes.common.convert.values import cell_from
from dmapd_fleet.nodes.common.mishaps import REMOVED, MishapFeed
from dmapd_fleet.nodes.common.parameters import read_parameters
from dmapd_fleet.nodes.common.poses import broadcast_poses
from dmapd_fleet.nodes.common.process import Process, run


class _Uplink:
    """Publishes for all the agents in the process, because each publisher slows DDS discovery."""

    def __init__(self, process: Process, clock: RosClock, recorded: bool, numbering: str) -> None:
        self._process, self._clock, self._numbering = process, clock, numbering
        self._sim_time = process.sim_time
        self._reports = topics.REPORTS.publisher(process.node)
        self._activity = ActivityFeed(process, recorded)

    def report(self, report: Report) -> None:
        now = self._process.now()
        self._reports.publish(robots.report_message(report, now, self._sim_time, self._numbering))

    def record(self, robot: str, done: Instruction, begin: float, end: float) -> None:
        lead = self._clock.to_stamp(end) - end
        self._activity.publish(robots.activity_message(robot, done, begin + lead, end + lead))


class AgentHost:
    """Runs some or all of a scenario's robots."""

    def __init__(self, process: Process) -> None:
        self.agents: dict[str, Agent] = {}
        self._process = process
        self._parameters = parameters = read_parameters(process.node, AgentParameters)
        scenario = parameters.load_site()
        self._site = scenario.site
        self._clock = RosClock(process)
        self._numbering = numbering_digest(self._site)
        self._uplink = _Uplink(process, self._clock, parameters.recorded, self._numbering)
        self._mock_hardware: MockHardware | None = None
        """Answers picks and deliveries in this process when the `hardware` parameter is false."""
        if parameters.hardware:
            self._requests = topics.HARDWARE_REQUESTS.publisher(process.node)
            topics.HARDWARE_RESULTS.subscribe(process.node, self._on_result)
        else:
            step = 1 / parameters.speed
            self._mock_hardware = MockHardware(self._site, self._clock, self._pass_on, step=step)
        self._arrivals = _arrivals(scenario)
        self._nodes: dict[str, Node] = {}
        self._scheduled: dict[str, list[tuple[Mishap, float]]] = {}
        """Keeps the mishaps of each robot that the scenario will remove and then add again."""
        # A robot that a scenario's event adds does not report until it gets its first command.
        self._not_yet_added = self._arrivals.keys() - {spec.id for spec in scenario.robots}
        for robot in dict.fromkeys(parameters.robots or self._arrivals):
            # A robot that the scenario does not list gets a default spec, and joins when it
            # reports.
            self._host(self._arrivals.get(robot, [RobotSpec(robot)]).pop(0))
        for agent in self._active_agents():
            agent.start()
        process.every(BEAT, self._beat)
        drivers = (agent.driver for agent in self.agents.values())
        if self._mock_hardware or any(isinstance(driver, Simulated) for driver in drivers):
            self._mishaps = MishapFeed(process, self._clock, self._on_mishap)
        # The modules of a simulated warehouse share /tf, and may have robots of the same name.
        prefix = parameters.module and f"{parameters.module}/"
        broadcast_poses(process, self._site.frame.frame_id, self.agents, prefix)

    def _host(self, spec: RobotSpec) -> None:
        node = self._process.add_node("agent", topics.robot_namespace(spec.id))
        self._nodes[spec.id] = node
        self._make_agent(spec)
        commands = topics.commands(spec.id)
        # The name is resolved in the fleet's namespace, so one remapping rule applies to both the
        # token server's publisher and this subscriber.
        commands = replace(commands, name=self._process.node.resolve_topic_name(commands.name))
        commands.subscribe(node, partial(self._on_command, spec.id))

    def _make_agent(self, spec: RobotSpec) -> None:
        parameters, node = self._parameters, self._nodes[spec.id]
        if (spec.driver or parameters.driver) == "mock":
            options = {"delay": parameters.delay, "seed": parameters.seed, **spec.driver_options}
            spec = replace(spec, driver_options=options)

        def driver_for(listener: Listener) -> Driver:
            context = Context(spec, self._site, self._clock, listener, 1 / parameters.speed, node)
            return make_driver(context, parameters.driver)

        agent = self.agents[spec.id] = Agent(driver_for, self._uplink, self._ask)
        self._process.on_close(agent.driver.close)

    def _renew(self, robot: str) -> None:
        """Replaces a removed mock robot with the one that its next `add_robot` event describes."""
        if not (self._arrivals.get(robot) and isinstance(self.agents[robot].driver, MockDriver)):
            return
        self.agents[robot].driver.close()
        self._make_agent(self._arrivals[robot].pop(0))
        self._not_yet_added.add(robot)
        for mishap, begins in self._scheduled.pop(robot, ()):
            if begins > self._clock.now():
                self._inject(robot, mishap, begins)

    def _active_agents(self) -> list[Agent]:
        return [agent for robot, agent in self.agents.items() if robot not in self._not_yet_added]

    def _beat(self) -> None:
        for agent in self._active_agents():
            agent.beat()

    def _on_command(self, robot: str, message: msg.RobotCommand) -> None:
        try:
            if message.numbering not in ("", self._numbering):
                raise ValueError(robots.OTHER_NUMBERING)
            command = robots.command_from(message)
        except ValueError as error:
            self._warn(f"ignored a command for {robot}: {error}")
            return
        if robot in self._not_yet_added:
            self._not_yet_added.remove(robot)
            self.agents[robot].start()
        self.agents[robot].receive(command)

    def _ask(self, request: HardwareRequest) -> None:
        if self._mock_hardware:
            self._mock_hardware.request(request)
        else:
            self._requests.publish(named(hardware.request_message(request), self._site))

    def _pass_on(self, result: HardwareResult) -> None:
        self.agents[result.robot].hear(result)

    def _on_result(self, message: msg.HardwareResult) -> None:
        if agent := self.agents.get(message.robot):
            try:
                result = hardware.result_from(message)
            except ValueError as error:
                self._warn(f"ignored a hardware result for {message.robot}: {error}")
            else:
                agent.hear(result)

    def _on_mishap(self, message: msg.Mishap, begins: float) -> None:
        if self._mock_hardware:
            self._mock_hardware.suffer(message.kind, cell_from(message.cell), message.steps, begins)
        if message.robot not in self.agents:
            return
        if message.kind == REMOVED:
            self._renew(message.robot)
        else:
            self._inject(message.robot, robots.mishap_from(message), begins)

    def _inject(self, robot: str, mishap: Mishap, begins: float) -> None:
        if not isinstance(driver := self.agents[robot].driver, Simulated):
            raise ValueError(f"{robot} is not a simulated robot")
        driver.suffer(mishap, begins)
        if self._arrivals.get(robot):
            self._scheduled.setdefault(robot, []).append((mishap, begins))

    def _warn(self, text: str) -> None:
        self._process.node.get_logger().warning(text, throttle_duration_sec=5)


def _arrivals(scenario: Scenario) -> dict[str, list[RobotSpec]]:
    """Lists each robot's spec for every time that it enters the floor, in order."""
    arrivals = {spec.id: [spec] for spec in scenario.robots}
    for event in sorted(scenario.events, key=lambda event: event.at):
        if isinstance(event.what, AddRobot):
            spec = scenario.site.outfit(event.what.spec)
            arrivals.setdefault(spec.id, []).append(spec)
    return arrivals


def main() -> None:
    run("agents", AgentHost)


if __name__ == "__main__":
    main()
