"""MicroPython runs this file at power-up."""

from coilrig_fw.startup import run

run()
