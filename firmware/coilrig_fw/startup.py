"""Builds the firmware from config.json, runs it, and starts it again after a crash.

Most of the firmware is imported late, because the radio must take its memory first.
"""

import sys

from coilrig_fw import files, modules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.app import App


def run() -> None:
    port = _start()
    from coilrig_fw.history import note_crash

    app = None
    try:
        try:
            app = _build(port)
            app.run()
            return
        finally:
            if app is not None:
                app.outbox.spill()  # also on Ctrl-C, which is how flashing begins
    except Exception as error:
        app = None  # the report may need its memory
        try:
            print("coilrig crashed and will restart:", note_crash(port.root, error))
        except MemoryError:
            pass
    port.restart()


def _start() -> "Any":
    config = files.read_json("config.json")
    if "rig" not in config:
        sys.exit("coilrig: config.json is missing or damaged; run `coilrig flash` again")
    if config.get("mqtt") and config["mqtt"]["wifi"]:
        # An ESP32's heap grows into the memory that its Wi-Fi needs, and never gives it back.
        try:
            from coilrig_fw.links.wifi import switch_on

            switch_on(config["mqtt"]["country"])
        except Exception:  # the link tries again, and says what is wrong
            pass
    from coilrig_fw.assembly import open_port

    return open_port(config)


def _build(port: "Any") -> "App":
    from coilrig_fw.assembly import build_app

    app = build_app(port)
    modules.forget("coilrig_fw.assembly")
    return app
