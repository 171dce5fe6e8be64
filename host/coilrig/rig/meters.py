"""The keys of a channel that say how a flow is metered."""

from coilrig.rig.fields import Section


class Metering(Section):
    """A flow's channel reads the flow itself."""
