"""Build the image and the emulator once, before several test processes need them."""

import sys

from coilrig.errors import CoilrigError
from tools import pico_image
from tools.pico import native

try:
    pico_image.find()
except CoilrigError as error:
    sys.exit(f"error: {error}")
native.prefer()
