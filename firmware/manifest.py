"""Freezes coilrig into a MicroPython build, where its code takes no heap.

    make -C ports/esp32 BOARD=ESP32_GENERIC FROZEN_MANIFEST=/path/to/this/manifest.py

Put that build on the board, then run `coilrig flash --frozen`.
"""
# ruff: noqa: F821
# mypy: ignore-errors

import os

try:
    include("$(BOARD_DIR)/manifest.py")
except Exception:  # most boards have none of their own
    include("$(PORT_DIR)/boards/manifest.py")

# MicroPython's build runs this file in its own folder: a checkout's, or an installed coilrig's.
installed = not os.path.isdir("coilrig_fw")
package("coilrig_fw", base_path="../../.." if installed else ".")
package("coilrig_core", base_path="../../.." if installed else "../shared")
