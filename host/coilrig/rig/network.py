"""The [mqtt] section. Passwords and keys are never part of a rig file."""

from coilrig.rig.fields import Section


class MqttSection(Section):
    broker: str
