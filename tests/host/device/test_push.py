"""What a push makes of a device that is short of memory or flash."""

import base64

import pytest

from coilrig.acquire.client import Refused
from coilrig.device.push import send_bundle
from coilrig_core import bundle

DATA = bundle.pack({"tables": []}, b"")
NO_GAP = "memory allocation failed, allocating 5824 bytes"


class Device:
    def __init__(self, *refusals):
        self.refusals = list(refusals)

    def fetch_status(self):
        return "status"

    def command(self, text):
        if text == "commit" and self.refusals:
            raise Refused(f"the device refused: {self.refusals.pop()}")

    def ask(self, text):
        return {"data": base64.b64encode(DATA[int(text.split()[1]) :])}


def test_a_heap_that_had_no_gap_is_tried_again():
    assert send_bundle(Device(NO_GAP, NO_GAP), DATA) == "status"


@pytest.mark.parametrize(
    ("refusals", "advice"),
    [([NO_GAP] * 3, "short of memory.*coilrig flash"), (["28"], "flash is full"), (["CRC"], "CRC")],
)
def test_a_refusal_names_its_cure(refusals, advice):
    with pytest.raises(Refused, match=advice):
        send_bundle(Device(*refusals), DATA)
