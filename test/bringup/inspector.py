"""Asks the ROS graph what `ros2 node`, `ros2 topic` and `ros2 param` would."""

from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python

from dmapd_fleet.nodes.common.topics import robot_namespace
from test.bringup.running import wait_for
from test.nodes.watcher import Watcher


class Inspector(Watcher):
    robot_namespace = staticmethod(robot_namespace)

    def nodes(self):
        found = self.process.node.get_node_names_and_namespaces()
        shown = (each for each in found if not each[0].startswith("_"))  # As in `ros2 node list`.
        return {f"{space.rstrip('/')}/{name}" for name, space in shown} - {"/watcher"}

    def is_joined(self, topic):
        node = self.process.node
        return bool(node.count_publishers(topic) and node.count_subscribers(topic))

    def is_published(self, topic):
        return bool(self.process.node.count_publishers(topic))

    def parameters(self, node, *names):
        service = f"{node}/get_parameters"
        client = self.on_thread(lambda: self.process.node.create_client(GetParameters, service))
        wait_for(client.service_is_ready, service)
        calls = []

        def answer():
            # A first reply is lost if the node has yet to discover this client.
            calls.append(self.on_thread(lambda: client.call_async(request)))
            return next((call.result() for call in calls if call.done()), None)

        request = GetParameters.Request(names=names)
        return [parameter_value_to_python(each) for each in wait_for(answer, service).values]
