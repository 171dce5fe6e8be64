"""The lines of a text file, whatever its encoding and line ends."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from coilrig.errors import CoilrigError
from coilrig.logs import limits

_BLOCK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("gbk", "cp932", "cp949", "cp950", "cp850", "mac-roman")
_DEGREES = re.compile("[°º][CF]|[℃℉]")
# Left by joining files (byte-order marks, DOS end-of-file) and by power cuts (NUL).
_DEBRIS = "\ufeff\x1a\x00"
_UTF_32 = re.compile(rb"\0{0,3}([^\0]\0{3}){8}")
_ESCAPED = re.compile("[\udc80-\udcff]")
_SAME_IN_WINDOWS_PAGES = "°µ±·\xa0"


class TextFile:
    """Bytes that are not UTF-8 are read as Windows-1252, and `guessed` keeps them."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path = path
        with path.open("rb") as file:
            head = file.read(1 << 16)
        marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
        self._lenient = marked == "utf-8" or not (marked or encoding)
        self.encoding = self._codec = marked or encoding or _detect(head)
        self.guessed: set[str] = set()
        self.terminated = True  # whether the last line has its line end; known after reading

    def lines(self) -> Iterator[list[str]]:
        """Blocks of lines, without their line ends."""
        rest = ""
        for text in self._texts():
            text = rest + text
            held = "\r" if text.endswith("\r") else ""  # its LF may be in the next block
            if "\r" in text:
                text = text.removesuffix(held).replace("\r\n", "\n").replace("\r", "\n")
            *whole, rest = text.split("\n")
            longest = max(len(rest), max(map(len, whole), default=0))
            limits.check(longest, limits.LINE_CHARACTERS, "characters in a line", "is it a table?")
            rest += held
            yield whole
        self.terminated = not rest.strip() or rest.endswith("\r")
        if rest:
            yield [rest.removesuffix("\r")]

    def _texts(self) -> Iterator[str]:
        mended = self._lenient and self._codec == "utf-8"
        wide = self._codec.startswith(("utf-16", "utf-32"))
        errors = "surrogateescape" if mended else "replace" if wide else "strict"
        decoder = codecs.getincrementaldecoder(self._codec)(errors)
        with self.path.open("rb") as file:
            # The decoder is never flushed: half a character at the end is part of a cut line.
            while data := file.read(_BLOCK):
                try:
                    text = decoder.decode(data)
                except UnicodeError as error:
                    raise CoilrigError(
                        f"it is not {self._codec} text ({error}); give the right --encoding"
                    ) from error
                if mended and not text.isascii():
                    text = _ESCAPED.sub(self._as_windows, text)
                for character in _DEBRIS:
                    if character in text:  # many times faster than a replace() in vain
                        text = text.replace(character, "")
                yield text

    def _as_windows(self, match: re.Match[str]) -> str:
        byte = ord(match[0]) - 0xDC00
        if byte >= 0xFE and match.string.startswith(("\udcff\udcfe", "\udcfe"), match.start()):
            return ""  # the byte-order mark of a UTF-16 file joined on
        character = bytes([byte]).decode("cp1252", "replace")
        self.encoding = "cp1252"
        if character not in _SAME_IN_WINDOWS_PAGES:
            self.guessed.add(character)
        return character


def is_wide(head: bytes) -> bool:
    """Whether a file is UTF-16 or UTF-32, and so has zero bytes though it is text."""
    marked = any(head.startswith(mark) for mark, name in _MARKS if name != "utf-8")
    return marked or _detect(head).startswith("utf-16") or bool(_UTF_32.match(head))


def _detect(head: bytes) -> str:
    start = head[:400]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if _decoded(head, "utf-8") is None and not _DEGREES.search(head.decode("cp1252", "replace")):
        # The degree sign of a unit is the one character whose meaning is known.
        for page in _CODE_PAGES:
            if _DEGREES.search(_decoded(head, page) or ""):
                return page
    return "utf-8"


def _decoded(head: bytes, encoding: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(head)
    except UnicodeDecodeError:
        return None
