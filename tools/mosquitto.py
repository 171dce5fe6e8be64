"""A Mosquitto of our own on loopback, for tests and benchmarks."""

import getpass
import os
import shutil
import socket
import subprocess
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

from coilrig.rig.network import Broker

PROGRAM = shutil.which("mosquitto", path=f"{os.environ.get('PATH', '')}{os.pathsep}/usr/sbin")


class Mosquitto:
    """A context manager, like `EmbeddedBroker`. `settings` are lines of mosquitto.conf."""

    def __init__(
        self, folder: Path, settings: Sequence[str] = (), users: Mapping[str, str] | None = None
    ) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.address = Broker("127.0.0.1", probe.getsockname()[1])
        self._config, self.log = folder / "mosquitto.conf", folder / "mosquitto.log"
        lines = [
            f"user {getpass.getuser()}",  # or root would become a user who cannot read `folder`
            f"allow_anonymous {'false' if users else 'true'}",
            f"listener {self.address.port} 127.0.0.1",
            *settings,
        ]
        if users:
            passwords = folder / "passwords"
            passwords.touch(0o600)
            for login in users.items():
                subprocess.run(["mosquitto_passwd", "-b", passwords, *login], check=True)
            lines.append(f"password_file {passwords}")
        self._config.write_text("\n".join(lines) + "\n", encoding="utf-8")
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def start(self) -> None:
        if PROGRAM is None:
            raise RuntimeError("Mosquitto is not installed")
        with self.log.open("wb") as log:
            self._process = subprocess.Popen([PROGRAM, "-c", self._config], stdout=log, stderr=log)
        while b" running" not in self.log.read_bytes():
            if self._process.poll() is not None:
                raise RuntimeError(f"Mosquitto did not start: {self.log.read_text()}")
            time.sleep(0.02)

    def kill(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.wait()
