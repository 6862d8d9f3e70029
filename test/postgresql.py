"""A PostgreSQL server of a test's own, from the system's package."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from itertools import count
from pathlib import Path

from test.parts import require, require_module


class Cluster:
    """It listens on a Unix socket in its folder and, in a network namespace, on that one's address.

    Its user `fleet` is no superuser, and needs the password `s3cret` over TCP.
    """

    def __init__(self, host=None, durable=False):
        require_module("psycopg")
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin"))
        self._programs, self._host = require(found, "PostgreSQL")[-1], host
        self._durable, self._names = durable, count()
        self.folder = Path(tempfile.mkdtemp(prefix="dmapd-pg-"))
        self._as_owner = ["setpriv", "--pdeathsig", "QUIT"]
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(self.folder, "postgres")
            self._as_owner += ["--reuid", "postgres", "--regid", "postgres", "--clear-groups"]

    def __enter__(self):
        options = "-D data -U postgres -A trust -E UTF8 --locale C --no-sync"
        initdb = [*self._as_owner, self._programs / "initdb", *options.split()]
        subprocess.run(initdb, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        rules = "local all all trust\nhost all fleet all scram-sha-256\n"
        (self.folder / "data/pg_hba.conf").write_text(rules)
        self.start()
        self.run("CREATE USER fleet PASSWORD 's3cret'")
        return self

    def __exit__(self, *_):
        self.stop(signal.SIGQUIT)
        shutil.rmtree(self.folder)

    def start(self):
        prefix = self._host.options["prefix"] if self._host else ()
        address = self._host.address if self._host else ""
        options = [
            "-D",
            "data",
            "-k",
            self.folder,
            "-h",
            address,
            *([] if self._durable else ["-F"]),
        ]
        with (self.folder / "log").open("a") as log:
            command = [*prefix, *self._as_owner, self._programs / "postgres", *options]
            self._server = subprocess.Popen(command, cwd=self.folder, stderr=log)
        ready = [self._programs / "pg_isready", "-q", "-h", self.folder, "-U", "postgres"]
        while subprocess.run(ready, check=False).returncode:
            assert self._server.poll() is None, (self.folder / "log").read_text()
            time.sleep(0.05)

    def stop(self, how=signal.SIGINT):
        """SIGINT is a clean shutdown. After SIGQUIT, the next start recovers as from a crash."""
        self._server.send_signal(how)
        self._server.wait()

    def new_database(self, options=""):
        """The address of an empty database, by the Unix socket."""
        name = f"fleet{next(self._names)}"
        self.run(f"CREATE DATABASE {name} OWNER fleet {options}")
        return f"postgresql://fleet@/{name}?host={self.folder}"

    def over_tcp(self, url):
        name = url.partition("@/")[2].partition("?")[0]
        return f"postgresql://fleet:s3cret@{self._host.address}/{name}"

    def run(self, statement, url=None):
        """The rows of a statement, as the superuser or in the database at this address."""
        import psycopg

        address = url or f"host={self.folder} user=postgres"
        with psycopg.connect(address, autocommit=True) as session:
            rows = session.execute(statement)
            return rows.fetchall() if rows.description else []

    def tool(self, name, *words):
        subprocess.run([self._programs / name, *words], check=True)
