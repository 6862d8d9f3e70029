"""Serves the STAND-IN for Nav2 as a real ROS action, and moves a base by it."""

import math

from rcl_interfaces.msg import ParameterValue
from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.task import Future

from dmapd_fleet.drivers.base import Pose
from dmapd_fleet.drivers.pose.geometry import advanced
from test import generated
from test.drivers.nav2.stand_in import Job, StandIn
from test.drivers.velocity.test_velocity_node import PERIOD

# Our own statement of the fields that Jazzy's and Kilted's FollowPath both have.
FOLLOW_PATH = """
nav_msgs/Path path
string controller_id
string goal_checker_id
string progress_checker_id
---
uint16 NONE=0
uint16 INVALID_CONTROLLER=101
uint16 PATIENCE_EXCEEDED=104
uint16 error_code
string error_msg
---
float32 distance_to_goal
float32 speed
"""
SPEED_LIMIT = {
    "msg/SpeedLimit.msg": "std_msgs/Header header\nbool percentage\nfloat64 speed_limit\n"
}


def nav2_msgs(scratch):
    """Gives `FollowPath`. All tests generate the same package, as a process can load only one."""
    return generated.interface("nav2_msgs/action/FollowPath", FOLLOW_PATH, scratch, SPEED_LIMIT)


class Server(StandIn):
    def __init__(self, process, base, action_type):
        super().__init__()
        self.requests, self.message, self.alive = [], "", True
        self.plugins = {}
        """The ids of each kind. As in Nav2 1.5, a goal that names another is rejected."""
        self._base, self._type, self._results, self._handles = base, action_type, {}, []
        self._server = ActionServer(
            base.node,
            action_type,
            "follow_path",
            self._result_of,
            goal_callback=self._admit,
            handle_accepted_callback=self._accept,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        process.every(PERIOD, self._tick)

    def vanish(self):
        """With no word to its clients."""
        self.alive = False
        self._server.destroy()

    def serve_parameters(self):
        def answer(request, response):
            kinds = (name.removesuffix("_plugins") for name in request.names)
            response.values = [ParameterValue(string_array_value=self.plugins[k]) for k in kinds]
            return response

        self._base.node.create_service(GetParameters, "~/get_parameters", answer)

    def _admit(self, goal):
        asked = ((getattr(goal, f"{kind}_id"), ids) for kind, ids in self.plugins.items())
        known = all(name in ids for name, ids in asked)
        return GoalResponse.ACCEPT if self.active and known else GoalResponse.REJECT

    def _accept(self, handle):
        result = self._results[bytes(handle.goal_id.uuid)] = Future()

        def end(how):
            code = getattr(self._type.Result, how, 0)
            {"succeeded": handle.succeed, "canceled": handle.canceled}.get(how, handle.abort)()
            result.set_result(self._type.Result(error_code=code, error_msg=self.message))

        self.requests.append(handle.request)
        path = [_pose(each.pose) for each in handle.request.path.poses]
        job = Job(path, end, lambda: handle.publish_feedback(self._type.Feedback()))
        self._handles.append((handle, job))
        handle.execute()
        self.accept(job)

    async def _result_of(self, handle):
        return await self._results[bytes(handle.goal_id.uuid)]

    def _tick(self):
        if self.alive:
            for handle, job in self._handles:
                job.cancelling = job in self.jobs and handle.is_cancel_requested
            base = self._base
            pose = Pose(base.x, base.y, base.yaw)
            base.x, base.y, base.yaw = advanced(pose, self.cycle(pose), PERIOD)


def _pose(pose):
    yaw = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
    return Pose(pose.position.x, pose.position.y, yaw)
