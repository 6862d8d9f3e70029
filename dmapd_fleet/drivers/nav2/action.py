"""Reaches Nav2's controller server through its `FollowPath` action."""

from __future__ import annotations

import math
import uuid
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from rclpy.action.client import ActionClient
from rclpy.expand_topic_name import expand_topic_name
from rclpy.qos import qos_profile_action_status_default
from unique_identifier_msgs.msg import UUID

from dmapd_fleet.drivers.base import Context, Pose
from dmapd_fleet.drivers.nav2.controller import ARRIVED, CANCELLED, REFUSED, Ending, Goal, aborted
from dmapd_fleet.drivers.nav2.options import Nav2Options
from dmapd_fleet.drivers.pose.geometry import relative
from dmapd_fleet.drivers.ros_node import names_from, node_of
from dmapd_fleet.formats.errors import InputError

# Not CANCELING: Nav2 can leave a goal that never ran in that state.
_RUNNING = GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING
_REMEMBERED = 16
"""Goals that have ended, and cancels that have no answer."""
_IN_FLIGHT = 5.0
"""Seconds for which a goal with no answer may yet arrive. Fast DDS resends a lost one after 3."""


class FollowPathClient:
    """Is the `Controller` of a real Nav2."""

    def __init__(self, context: Context, options: Nav2Options) -> None:
        """Raises `InputError` if the options cannot be met."""
        robot = f"robot {context.spec.id}"
        node: Any = node_of(context)
        self._type, self._options, self._clock = _follow_path(robot), options, context.clock
        with names_from(context, "driver_options.action"):
            expand_topic_name(options.action, node.get_name(), node.get_namespace())
        self.name: str = node.resolve_topic_name(options.action)
        self._client: Any = ActionClient(node, self._type, self.name)
        # rclpy's client can neither cancel nor see the goals of another.
        self._canceller = node.create_client(CancelGoal, f"{self.name}/_action/cancel_goal")
        status = f"{self.name}/_action/status"
        node.create_subscription(
            GoalStatusArray, status, self._hear_status, qos_profile_action_status_default
        )
        # With a `pose_frame`, the robot's TF may not know the site's frame.
        self._frame_id = options.pose_frame or context.site.frame.frame_id
        self._frame = options.frames(context.site.frame.frame_id)[self._frame_id]
        self._newest: tuple[bytes, Goal] | None = None
        self._unanswered: dict[bytes, float] = {}
        """When each of these goals was sent."""
        self._running: set[bytes] = set()
        self._ended: deque[bytes] = deque(maxlen=_REMEMBERED)
        self._cancels: deque[Any] = deque()

    def is_up(self) -> bool:
        return bool(self._client.server_is_ready() and self._canceller.service_is_ready())

    def has_goal(self) -> bool:
        # A cancel can overtake the goal that it is meant for, and a result its status.
        since = self._clock.now() - _IN_FLIGHT
        self._unanswered = {name: sent for name, sent in self._unanswered.items() if sent > since}
        return bool(self._unanswered or self._running.difference(self._ended))

    def follow(self, goal: Goal) -> None:
        options = self._options
        request = self._type.Goal(
            controller_id=options.controller_id,
            goal_checker_id=options.goal_checker_id,
            progress_checker_id=options.progress_checker_id,
        )
        request.path.header.frame_id = self._frame_id
        request.path.poses = [self._message(pose) for pose in goal.path]
        name = uuid.uuid4().bytes
        self._newest, self._unanswered[name] = (name, goal), self._clock.now()
        # rclpy keeps a refused goal's feedback callback for ever, so that must not hold the path.
        answer = self._client.send_goal_async(request, self._hear_feedback, UUID(uuid=list(name)))
        answer.add_done_callback(partial(self._hear_answer, goal, name))

    def cancel_all(self, answered: Callable[[], None]) -> None:
        def hear(_: Any) -> None:
            # The last status of a server that was killed would stand for ever.
            self._running -= running
            answered()

        running = set(self._running)
        # A request with no goal and no time means all.
        self._cancels.append(self._canceller.call_async(CancelGoal.Request()))
        self._cancels[-1].add_done_callback(hear)
        if len(self._cancels) > _REMEMBERED:
            self._canceller.remove_pending_request(self._cancels.popleft())

    def _message(self, pose: Pose) -> PoseStamped:
        """With no stamp, so that Nav2 places it by the newest transform, not the one of now."""
        message = PoseStamped()
        message.header.frame_id = self._frame_id
        place, rotation = message.pose.position, message.pose.orientation
        place.x, place.y, yaw = relative(self._frame, pose)
        rotation.z, rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        return message

    def _hear_status(self, message: Any) -> None:
        running = (each for each in message.status_list if each.status in _RUNNING)
        self._running = {bytes(each.goal_info.goal_id.uuid) for each in running}

    def _hear_feedback(self, message: Any) -> None:
        if self._newest and self._newest[0] == bytes(message.goal_id.uuid):
            self._newest[1].heard_at = self._clock.now()

    def _hear_answer(self, goal: Goal, name: bytes, answer: Any) -> None:
        handle = answer.result()
        self._unanswered.pop(name, None)
        if handle.accepted:
            self._running.add(name)
            handle.get_result_async().add_done_callback(partial(self._hear_result, goal, name))
        else:
            goal.ending = REFUSED

    def _hear_result(self, goal: Goal, name: bytes, answer: Any) -> None:
        self._ended.append(name)
        goal.ending = _ending(answer.result().status, answer.result().result)


def _ending(status: int, result: Any) -> Ending:
    if status == GoalStatus.STATUS_SUCCEEDED:
        return ARRIVED
    if status == GoalStatus.STATUS_CANCELED:
        return CANCELLED
    # The codes differ between releases, so their names come from the installed definition.
    kind, code = type(result), result.error_code
    names = (name for name in dir(kind) if name.isupper() and getattr(kind, name) == code)
    return aborted(next(names, str(code)), result.error_msg)


def _follow_path(robot: str) -> Any:
    try:
        from nav2_msgs.action import FollowPath
    except ImportError:
        cause = (
            "'nav2' needs the ROS package nav2_msgs: "
            "start this agent where the robot's Nav2 is installed and sourced"
        )
        raise InputError(robot, "driver", cause) from None
    return FollowPath
