"""The MQTT topic tree: coilrig/<rig id>/<leaf>. docs/mqtt.md describes each leaf."""

FRAMES = "frames"
COMMANDS = "commands"
STATUS = "status"
VALUES = "values"


def topic(rig_id: str, leaf: str) -> str:
    return "coilrig/%s/%s" % (rig_id, leaf)
