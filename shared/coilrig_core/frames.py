"""Frames: printable lines, since the USB port is also the REPL.

    $CR1,<kind>,<boot, 8 hex>,<sequence>,<body>*<CRC-32 of all before it, 8 hex>

docs/protocol.md describes each kind.
"""

from binascii import crc32

PREFIX = b"$CR1,"

SAMPLE = b"S"
STATUS = b"H"
REPLY = b"R"
ACK = b"A"
COMMAND = b"C"

MAX_FRAME = 2048  # device to host, with the line end
MAX_COMMAND = 250  # host to device: a whole one fits the ESP32's 260-byte input ring


def encode(kind: bytes, boot: int, sequence: int, body: bytes) -> bytes:
    text = b"$CR1,%s,%08x,%d," % (kind, boot, sequence) + body
    return text + b"*%08x\n" % crc32(text)


def decode(line: bytes) -> "tuple[bytes, int, int, bytes] | None":
    """(kind, boot, sequence, body), or None unless the line ends in a whole, intact frame."""
    start = line.rfind(PREFIX)  # boot text, or the stump of a cut frame, may come first
    line = line.rstrip(b"\r\n")
    if start < 0 or len(line) - start > MAX_FRAME:
        return None
    text = line[start:-9]
    if line[-9:] != b"*%08x" % crc32(text):
        return None
    fields = text.split(b",", 4)
    if len(fields) != 5 or len(fields[1]) != 1 or len(fields[2]) != 8 or len(fields[3]) > 10:
        return None
    try:
        boot, sequence = int(fields[2], 16), int(fields[3])
    except ValueError:
        return None
    if boot < 0 or not 0 <= sequence <= 0xFFFFFFFF:
        return None
    return fields[1], boot, sequence, fields[4]


def kind_of(frame: bytes) -> bytes:
    """The kind of a frame that `encode` made."""
    return frame[5:6]


def json_body(text: str) -> bytes:
    """JSON text as a body, in which nothing may look like the start of a frame."""
    return text.replace("$", "\\u0024").encode()


def plain_text(text: str) -> str:
    """With nothing that JSON must escape, so that its length in a frame is known."""
    return "".join(
        letter if " " <= letter <= "~" and letter not in '"\\$' else "'" for letter in text
    )


class LineSplitter:
    """Cuts a byte stream into lines in bounded memory; a longer line is dropped and counted."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._partial = b""
        self._skipping = False
        self.dropped = 0

    def feed(self, data: bytes) -> "list[bytes]":
        pieces = (self._partial + data).split(b"\n")
        self._partial = pieces.pop()
        lines = []
        for piece in pieces:
            if self._skipping:
                self._skipping = False
            elif len(piece) > self._limit:
                self.dropped += 1
            elif piece.strip():
                lines.append(piece)
        if len(self._partial) > self._limit:
            self._partial = b""
            if not self._skipping:
                self.dropped += 1
            self._skipping = True
        return lines
