"""Hosts on one machine: network namespaces on a bridge, with nftables to lose packets."""

import ctypes
import json
import os
import subprocess

from test.nodes.graph import wait_for
from test.parts import require, require_program

# The hosts have no way out but to each other.
ENVIRONMENT = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}


class Host:
    """A namespace with no name, which goes when its last process does."""

    def __init__(self):
        self._ip, self._nft = require_program("ip"), require_program("nft")
        unshare, nsenter = require_program("unshare"), require_program("nsenter")
        allowed = subprocess.run([unshare, "--net", "true"], capture_output=True, check=False)
        require(allowed.returncode == 0, "the right to make network namespaces")
        self._holder = subprocess.Popen([unshare, "--net", "cat"], stdin=subprocess.PIPE)
        namespace, own = f"/proc/{self._holder.pid}/ns/net", os.readlink("/proc/self/ns/net")
        wait_for(lambda: os.readlink(namespace) != own, "a network namespace")
        self._prefix = [nsenter, f"--net={namespace}"]
        self.address = None
        self.ip("link set lo up")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._holder.communicate()

    @property
    def options(self):
        """For `Graph.start`."""
        return {"prefix": self._prefix, "environment": ENVIRONMENT}

    def enter(self):
        """Move this thread, and all that it starts from now on, onto the host."""
        with open(f"/proc/{self._holder.pid}/ns/net") as namespace:
            assert ctypes.CDLL(None).setns(namespace.fileno(), 0) == 0
        os.environ.update(ENVIRONMENT)

    def ip(self, words):
        self._run(self._ip, *words.split())

    def become_switch(self, *others):
        """Join the others up, and give each an address.

        The switch has none, or it would still hear a host that is cut off, through the bare port.
        """
        self.ip("link add lan type bridge mcast_snooping 0")
        for number, other in enumerate(others):
            self.ip(f"link add port{number} type veth peer name lan netns {other._holder.pid}")
            self.ip(f"link set port{number} master lan up")
        self.ip("link set lan up")
        for number, host in enumerate(others, 1):
            host.address = f"192.0.2.{number}"
            host.ip(f"address add {host.address}/24 dev lan")
            host.ip("link set lan up")
            host.ip("route add 224.0.0.0/4 dev lan")

    def lose(self, percent):
        """From now on, lose this share of the packets that come from other hosts."""
        chance = f"numgen random mod 100 < {percent}"
        rules = f"""
            add table ip loss
            add chain ip loss input {{ type filter hook input priority 0; }}
            add rule ip loss input iifname lan ip saddr != {self.address} {chance} counter drop
        """
        self._run(self._nft, "-f", "-", given=rules)

    def dropped(self):
        """The count of packets that it has lost."""
        entries = json.loads(self._run(self._nft, "--json", "list", "ruleset"))["nftables"]
        parts = [part for entry in entries for part in entry.get("rule", {}).get("expr", ())]
        return sum(part["counter"]["packets"] for part in parts if "counter" in part)

    def connect(self, port, connected):
        """On the switch, cut off the other host of this number, or join it up again."""
        self.ip(f"link set port{port} {'master lan' if connected else 'nomaster'}")

    def _run(self, *command, given=None):
        return subprocess.run(
            [*self._prefix, *command], input=given, text=True, stdout=subprocess.PIPE, check=True
        ).stdout
