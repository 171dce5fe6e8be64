"""Puts the raw readings of rows.json through the firmware's sampler, and times each sample."""
# mypy: ignore-errors

import gc
import json
import time

from coilrig_core import sample
from coilrig_fw.bundle_store import BundleStore
from coilrig_fw.drivers.base import Driver
from coilrig_fw.sampler import Sampler
from coilrig_fw.schedule import Schedule

_FREE_BYTES = 100 * 1024  # the least that the whole firmware may leave, so collections count fully


def run() -> list:
    with open("config.json") as file:
        config = json.load(file)
    with open("rows.json") as file:
        rows = json.load(file)
    drivers = [Driver(source) for source in config["sources"]]
    sampler = Sampler(drivers, Schedule(config["interval_ms"]), 123456789)
    sampler.boot_time = 1800000000
    signals = {each.quantity: each.settings["signal"] for each in sampler.readings}
    monitor = BundleStore("", signals).monitor
    results = [None] * len(rows)
    gc.collect()
    ballast = [bytes(1008) for _ in range((gc.mem_free() - _FREE_BYTES) // 1040)]
    for index, row in enumerate(rows):
        for reading in sampler.readings:
            reading.set(row[reading.quantity])
        sampler.step_ms = config["interval_ms"]
        start = time.ticks_us()
        frame = sample.to_frame(sampler.finish(monitor))
        results[index] = time.ticks_diff(time.ticks_us(), start), frame
    del ballast
    return results
