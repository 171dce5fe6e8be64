"""The instrument's side of SCPI: headers in long or short form, and their parameters."""

import re
from collections.abc import Iterator

MESSAGES = {
    -101: "Invalid character",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -214: "Trigger deadlock",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -230: "Data stale",
    -350: "Error queue overflow",
    -410: "Query INTERRUPTED",
    0: "No error",
    111: "Channel list: slot number out of range",
    112: "Channel list: channel number out of range",
    113: "Channel list: empty scan list",
    261: "Not able to execute while scan initiated",
    306: "Part of a 4-wire pair",
    308: "Channel not able to perform requested operation",
    514: "Command allowed only with RS-232",
    521: "Input buffer overflow",
    550: "Command not allowed in local",
    913: "Module reported nonvolatile memory fault",
}


class ScpiError(Exception):
    def __init__(self, code: int) -> None:
        self.code = code


def header_pattern(header: str) -> re.Pattern[str]:
    """Compile the manual's notation, such as [SENSe:]VOLTage[:DC]:NPLC."""
    pattern = re.sub(r"[*?]", r"\\\g<0>", header).replace("[", "(?:").replace("]", ")?")
    return re.compile(re.sub(r"[a-z]+", lambda tail: f"(?:{tail[0].upper()})?", pattern))


def commands(line: str) -> Iterator[tuple[str, list[str]]]:
    """Each (whole header, parameters) of a line. After `;` a header keeps the previous path."""
    path = ""
    for command in filter(str.strip, line.upper().split(";")):
        header, *rest = command.strip().split(None, 1)
        if not header.startswith("*"):
            header = header[1:] if header.startswith(":") else path + header
            path = header[: header.rfind(":") + 1]
        yield header, [word.strip() for word in re.findall(r"\s*\(.*?\)|[^,]+", "".join(rest))]


def choice(word: str, *choices: str) -> str:
    """The short form of the choice that `word` spells."""
    for each in choices:
        if header_pattern(each).fullmatch(word):
            return re.sub("[a-z]", "", each)
    raise ScpiError(-224)


def switch(word: str) -> bool:
    return choice(word, "ON", "1", "OFF", "0") in ("ON", "1")


def number(word: str, low: float, high: float) -> float:
    try:
        value = float(word)
    except ValueError:
        raise ScpiError(-224) from None
    if not low <= value <= high:
        raise ScpiError(-222)
    return value


def channel_ranges(word: str) -> list[tuple[int, int]]:
    """The (first, last) pairs of (@101:104,121)."""
    if not re.fullmatch(r"\(@(\d{3}(:\d{3})?(,\d{3}(:\d{3})?)*)?\)", word.replace(" ", "")):
        raise ScpiError(-224)
    pairs = re.findall(r"(\d+)(?::(\d+))?", word.replace(" ", ""))
    return [(int(first), int(last or first)) for first, last in pairs]


def block(text: str) -> str:
    return f"#{len(str(len(text)))}{len(text)}{text}"
