"""Meters that give pulses, that speak Modbus, or that someone reads."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, NonNegativeInt, model_validator

from coilrig.rig.fields import KeyProblem, Seconds
from coilrig.rig.source_kinds.base import Claim, Parity, Pin, SourceSection


class PulseSource(SourceSection):
    signals = ("frequency",)
    needs: ClassVar = {"pin": "the pin that the pulses arrive on"}

    driver: Literal["pulse"]
    pull: Literal["up", "down", "none"] = "up"
    debounce: Seconds | None = None  # a shorter level is a glitch; 0.01 ms unless stated

    @model_validator(mode="after")
    def _fits_the_counter(self) -> Self:
        if self.debounce and not 1e-6 <= self.debounce <= 0.02:
            raise KeyProblem("debounce", "may be from 0.001 to 20 ms; a reed contact needs about 2")
        return self

    def settings(self) -> dict[str, Any]:
        own = {"debounce_us": round(self.debounce * 1e6)} if self.debounce else {}
        return self.model_dump(exclude={"debounce"}) | own


class ModbusSource(SourceSection):
    signals = ("value",)
    needs: ClassVar = {"modbus": 'the place, such as { meter = 1, address = 0, order = "ABCD" }'}

    driver: Literal["modbus"]
    uart: NonNegativeInt = 0
    tx: Pin = 0
    rx: Pin = 1
    de: Pin | None = None
    baud: int = Field(default=9600, ge=1200, le=115200)
    parity: Parity = "none"
    stop_bits: Literal[1, 2] = 1
    timeout: Seconds = Field(default=0.5, ge=0.01, le=10)
    pc_port: str | None = None  # its adapter, when recording with 34970a:PORT

    def claims(self) -> Iterator[Claim]:
        return self._bus("uart", "tx", "rx", "de", shared=False)

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"bits": 8}


class ManualSource(SourceSection):
    signals = ("value",)

    driver: Literal["manual"]
    expires: Seconds | None = None

    @model_validator(mode="after")
    def _fits_the_ticks(self) -> Self:
        if self.expires and self.expires > 72 * 3600:
            raise KeyProblem("expires", "may be up to 72 h; leave it out to keep values for good")
        return self
