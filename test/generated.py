"""Gives the tests a ROS package's types: the installed ones, or else ones that rosidl generates."""

import contextlib
import importlib
import importlib.util
import sys

from dmapd_fleet.bringup.interfaces import generate, load_libraries


@contextlib.contextmanager
def interface(name, definition, scratch, others=None):
    """The type with a name such as `tf2_msgs/msg/TFMessage`.

    A generated package can be imported only meanwhile, from the folder `scratch`. `others` has the
    definitions of more types of the package, by their files' names.
    """
    package, kind, title = name.split("/")
    with contextlib.ExitStack() as stack:
        if not importlib.util.find_spec(package):
            files = {f"{kind}/{title}.{kind}": definition, **(others or {})}
            folder = generate(package, {file: text.encode() for file, text in files.items()})
            load_libraries(folder)
            (scratch / package).symlink_to(folder)
            sys.path.append(str(scratch))
            importlib.invalidate_caches()
            stack.callback(_forget, package, scratch)
        yield getattr(importlib.import_module(f"{package}.{kind}"), title)


def tf_message(scratch):
    definition = "geometry_msgs/TransformStamped[] transforms\n"
    return interface("tf2_msgs/msg/TFMessage", definition, scratch)


def _forget(package, scratch):
    sys.path.remove(str(scratch))
    for name in [name for name in sys.modules if name.partition(".")[0] == package]:
        del sys.modules[name]
