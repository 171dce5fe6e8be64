"""Every number that the release gave is still given, under the same key."""

import gzip
import json
from functools import cache
from pathlib import Path

import pytest

from coilrig import load_rig
from coilrig.rig.identity import calibration_hash, exchanger_hash
from tests.released import studies


@cache
def released():
    return json.loads(gzip.decompress(Path(__file__).with_name("results.json.gz").read_bytes()))


# The release averaged these local laws over the quality, which is not the mean that a balance
# measures, and held them to no range.
LOCAL_LAWS = (
    "Colorado",
    "Shah",
    "Akers",
    "Cavallini",
    "Boyko",
    "Rohsenow",
    "Lazarek",
    "Sun",
    "Li ",
)
CORRECTED = {"nu", "mean_ratio", "rms_deviation", "max_deviation", "outside_range"}


def differences(old, new, path=""):
    """New keys and new warnings are no difference, nor is a warning's wording."""
    if path.endswith("/warnings"):
        lost = {each["code"] for each in old} - {each["code"] for each in new}
        yield from (f"{path} lost {code}" for code in lost)
    elif isinstance(old, dict) and isinstance(new, dict):
        corrected = "/comparisons/" in path and old["name"].startswith(LOCAL_LAWS)
        for key, value in old.items():
            if not (corrected and key in CORRECTED and key in new):
                yield from differences(value, new.get(key, "absent"), f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}/{index}")
    elif isinstance(old, float) and isinstance(new, float | int):
        # Uncertainties are differences of nearly equal numbers, and so keep fewer digits.
        if new != pytest.approx(old, rel=1e-4 if "uncertainty" in path else 1e-5, abs=1e-7):
            yield f"{path} was {old}, is {new}"
    elif old != new:
        yield f"{path} was {old!r:.80}, is {new!r:.80}"


@pytest.mark.parametrize("name", studies.STUDIES)
def test_the_numbers_are_those_of_the_release(name):
    assert list(differences(released()[name], studies.run(name))) == []


@pytest.mark.parametrize(
    ("preset", "hashes"),
    [
        ("helical-condenser", ("50cad84e", "e72d4857")),
        ("helical-evaporator", ("7cd867a0", "d1a7a711")),
        ("double-pipe", ("e61a47c7", "89002d17")),
    ],
)
def test_pushed_correlations_still_belong_to_their_rigs(preset, hashes):
    rig = load_rig(preset)
    assert (exchanger_hash(rig), calibration_hash(rig)) == hashes
