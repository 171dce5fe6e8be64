"""MicroPython runs this file at power-up."""

import gc
import sys

if sys.platform in ("rp2", "esp32"):
    # Collecting often while modules load packs them together, and leaves gaps fit for a bundle.
    gc.threshold(8192)

from coilrig_fw.startup import run

run()
