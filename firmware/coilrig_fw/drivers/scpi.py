"""SCPI over RS-232: lines with XON/XOFF flow control, and the replies of a scanning meter."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_fw.drivers.base import Stream

MAX_LINE = 1024
OVERLOAD = 1e37  # the instrument sends plus or minus 9.9E+37

_XON = b"\x11"
_XOFF = b"\x13"
_CHUNK = 256


class Lines:
    """Sends and receives lines without waiting, in bounded memory."""

    def __init__(self, stream: "Stream") -> None:
        self._stream = stream
        self.reset()

    def reset(self) -> None:
        """Forget everything under way, an XOFF from before a restart included."""
        self.partial = b""
        self._unsent = b""
        self._held = False

    def send(self, data: bytes) -> None:
        """Queue `data`. What came earlier cannot be its answer, so it is dropped."""
        self._receive()
        self.partial = b""
        self._unsent += data

    def poll(self) -> "bytes | None":
        """Move bytes, and return a line without its ending. An endless line is cut off."""
        if self._unsent and not self._held:
            self._unsent = self._unsent[self._stream.write(self._unsent) or 0 :]
        self._receive()
        end = self.partial.find(b"\n")
        if end < 0:
            if len(self.partial) <= MAX_LINE:
                return None
            end = MAX_LINE
        line = self.partial[:end].strip()
        self.partial = self.partial[end + 1 :]
        return line or None

    def _receive(self) -> None:
        while len(self.partial) <= MAX_LINE:
            data = self._stream.read(_CHUNK)
            if not data:
                return
            size = len(data)
            on, off = data.rfind(_XON), data.rfind(_XOFF)
            if on != off:
                self._held = off > on
                data = data.replace(_XON, b"").replace(_XOFF, b"")
            self.partial += data
            if size < _CHUNK or not data:
                return


def show(data: bytes) -> str:
    """The start of a reply, safe to put in a message."""
    return "".join(chr(byte) if 32 <= byte < 127 else "?" for byte in data[:60])


def says(reply: bytes, value: str) -> bool:
    """Whether a query's reply is this word, this number in any notation, or this channel list."""
    text = reply.strip(b'"')
    if value[0] == "(":
        return text.endswith(value.encode())
    try:
        return abs(float(show(text)) - float(value)) < 1e-3
    except ValueError:
        return text == value.encode()


def parse_error(line: bytes) -> int:
    """The code of a SYST:ERR? reply such as -113,"Undefined header". Raises ValueError."""
    code = line[: max(0, line.find(b',"'))]
    digits = code[1:] if code[:1] in (b"+", b"-") else code
    if not digits.isdigit() or len(digits) > 5:
        raise ValueError("not an error report")
    return -int(digits.decode()) if code[:1] == b"-" else int(digits.decode())


def parse_scan(line: bytes, channels: "list[tuple[bytes, bytes]]") -> "list[float]":
    """The values of a scan with unit and channel fields. Raises ValueError.

    `channels` holds each expected (number, first letter of the unit). RS-232 has no checksum,
    and a lost digit or sign leaves a valid number, so all must be written in the same way.
    """
    fields = line.split(b",")
    if len(fields) != 2 * len(channels):
        raise ValueError("wrong number of fields")
    values = []
    width = 0
    plus = unsigned = False
    for index, (channel, unit) in enumerate(channels):
        words = fields[2 * index].split()
        if not words or fields[2 * index + 1].strip() != channel:
            raise ValueError("wrong channel")
        sign = words[0][:1]
        digits = words[0][1:] if sign in b"+-" else words[0]
        value = _magnitude(digits)
        values.append(-value if sign == b"-" else value)
        if value > OVERLOAD:
            continue
        if len(words) != 2 or words[1][:1].upper() != unit:
            raise ValueError("wrong unit")
        plus = plus or sign == b"+"
        unsigned = unsigned or sign not in b"+-"
        width = width or len(digits)
        if len(digits) != width or (plus and unsigned):
            raise ValueError("a character is missing")
    return values


def _magnitude(text: bytes) -> float:
    if not (
        text[1:2] == b"."
        and text[-4:-2] in (b"E+", b"E-")
        and (text[:1] + text[2:-4] + text[-2:]).isdigit()
    ):
        raise ValueError("not a number")
    return float(text.decode())
