"""Gives the tests `tf2_msgs`: the installed one, or else one that rosidl generates."""

import contextlib
import importlib
import importlib.util
import sys

from dmapd_fleet.interfaces import generate, load_libraries

DEFINITIONS = {"msg/TFMessage.msg": b"geometry_msgs/TransformStamped[] transforms\n"}


@contextlib.contextmanager
def tf_message(scratch):
    """The message type. A generated package can be imported only meanwhile."""
    if importlib.util.find_spec("tf2_msgs"):
        yield importlib.import_module("tf2_msgs.msg").TFMessage
        return
    folder = generate("tf2_msgs", DEFINITIONS)
    load_libraries(folder)
    (scratch / "tf2_msgs").symlink_to(folder)
    sys.path.append(str(scratch))
    try:
        yield importlib.import_module("tf2_msgs.msg").TFMessage
    finally:
        sys.path.remove(str(scratch))
        for name in [name for name in sys.modules if name.partition(".")[0] == "tf2_msgs"]:
            del sys.modules[name]
