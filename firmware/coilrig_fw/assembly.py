"""From config.json and secrets.json to a port and an App. It is only in RAM during the boot."""

import sys
from binascii import unhexlify

from coilrig_core.bundle import compacted
from coilrig_fw import files, modules, wiring
from coilrig_fw.app import App

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def open_port(config: "dict[str, Any]") -> "Any":
    if "desktop" in config:
        from coilrig_fw.ports.desktop import DesktopPort

        return DesktopPort(config)
    from coilrig_fw.ports.board.port import BoardPort

    return BoardPort(config)


def build_app(port: "Any") -> App:
    # Read now that the firmware is loaded, the keys that it has too take no memory of their own.
    config = compacted(files.read_json("config.json"))
    secrets = files.read_json("secrets.json")
    key = unhexlify(secrets["key"]) if "key" in secrets else None
    app = App(config, port, wiring.build_drivers(config["sources"], port), port.links(), key)
    if config.get("mqtt"):
        try:
            from coilrig_fw.links.mqtt.link import MqttLink

            app.links.append(MqttLink(app, port, config["mqtt"], secrets))
        except MemoryError:  # it can still sample, keep its samples, and say so over its cable
            for name in sorted(sys.modules, reverse=True):
                if name.startswith("coilrig_fw.links.mqtt."):
                    modules.forget(name)
            app.problems.append(("mqtt", "cannot start: out of memory"))
    return app
