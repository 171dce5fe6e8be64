"""A networked rig as it is flashed, with an RP2040's heap, 32-bit floats and 31-bit integers."""

import hmac
import json

import pytest

pytestmark = [pytest.mark.board, pytest.mark.timeout(3600)]


def test_the_radio_starts_first_and_the_firmware_fits_and_speaks(rig):
    from tools.pico.networked import KEY, run_networked

    found = run_networked()
    assert found.radio < 10 * 1024
    assert found.heap <= 80 * 1024
    status = json.loads(found.status)
    assert (status["online"], status["problems"]) == (True, {})
    assert json.loads(found.values)["t_sat_c"] == pytest.approx(28.1, abs=1)  # at 3.8 kPa
    seal, frame = found.frames.split(" ", 1)
    message = f"{rig.id},*,00000000,0,{frame}".encode()
    assert seal == hmac.new(KEY, message, "sha256").hexdigest()[:32]
