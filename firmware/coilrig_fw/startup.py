"""Builds the firmware from config.json, runs it, and starts it again after a crash."""

import json
import sys
from binascii import unhexlify

from coilrig_fw import files, history, wiring
from coilrig_fw.app import App

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def run() -> None:
    config = _read_json("config.json")
    if "rig" not in config:
        sys.exit("coilrig: config.json is missing or damaged; run `coilrig flash` again")
    port = _open_port(config)
    app = None
    try:
        app = _build(config, port)
        app.run()
    except Exception as error:
        print("coilrig crashed and will restart:", history.note_crash(port.root, error))
    else:
        return
    finally:
        if app is not None:
            app.outbox.spill()  # also on Ctrl-C, which is how flashing begins
    port.restart()


def _build(config: "dict[str, Any]", port: "Any") -> App:
    secrets = _read_json("secrets.json")
    key = unhexlify(secrets["key"]) if "key" in secrets else None
    drivers = wiring.build_drivers(config["sources"], port)
    app = App(config, port, drivers, port.links(), key)
    if config.get("mqtt"):
        from coilrig_fw.links.mqtt.link import MqttLink  # it takes RAM, so only where it is wanted

        app.links.append(MqttLink(app, port, config["mqtt"], secrets))
    return app


def _open_port(config: "dict[str, Any]") -> "Any":
    if "desktop" in config:
        from coilrig_fw.ports.desktop import DesktopPort

        return DesktopPort(config)
    from coilrig_fw.ports.board.port import BoardPort

    return BoardPort(config)


def _read_json(path: str) -> "dict[str, Any]":
    try:
        document = json.loads(files.read(path) or b"{}")
    except ValueError:
        return {}
    return document if isinstance(document, dict) else {}
