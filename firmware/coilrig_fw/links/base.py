"""What the sampling loop expects of a link."""


class Link:
    """Carries frames, each one line, to and from a host. No method may wait."""

    name = ""
    trusted = False  # True where being connected proves the right to command: a cable
    rejected = 0  # incoming messages dropped as too long or otherwise unusable
    resend_ms = 1000  # how long a sample may go unacknowledged before it is sent again
    problem = ""  # why the link is down, for the status frame

    def poll(self, now: int) -> None:
        """Move bytes both ways and mend the connection. `now` is from `coilrig_fw.ticks`."""
        raise NotImplementedError

    def receive(self) -> "bytes | None":
        """The next whole line from a host, if one has come."""
        raise NotImplementedError

    def send(self, line: bytes) -> bool:
        """Queue one frame, whole or not at all. False means no room, or no connection."""
        raise NotImplementedError

    def busy(self) -> bool:
        """True while queued bytes are moving, so that the loop does not sleep on them."""
        return False

    def show(self, record: bytes, now: int) -> None:
        """Offer the newest packed sample to a link that also publishes plain values."""
