"""The [sources.NAME] sections: the instruments that channels are read from."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from coilrig.errors import CoilrigError, suggest
from coilrig.rig import source_kinds as kinds
from coilrig.rig.channels import Channel
from coilrig.rig.fields import KeyProblem
from coilrig.rig.probes import THERMISTOR_FORMS, Supply
from coilrig.rig.units import parse_unit

DRIVERS = (
    *("34970a", "max31856", "max31855", "max6675", "max31865", "ds18b20"),
    *("ads1115", "adc", "pulse", "modbus", "manual"),
)
_SPEAK_LIKE_A_34970A = ("34972a", "daq970a", "daq973a")
_PLACE_KEYS = (
    *("channel", "minus", "pin", "shunt_ohm", "divider", "modbus"),
    *("junction", "reference_ohm", "rom", "series_ohm", "supply"),
)


def _names_a_driver(table: Any) -> Any:
    if isinstance(table, kinds.SourceSection):
        return table
    if not isinstance(table, dict):
        raise CoilrigError('this needs to be a table, with a key such as driver = "34970a"')
    driver = table.get("driver")
    if driver in _SPEAK_LIKE_A_34970A:
        return table | {"driver": "34970a"}
    if driver not in DRIVERS:
        found = "missing" if driver is None else f"there is no driver {driver!r}"
        raise KeyProblem("driver", f"{found}; {suggest(str(driver or ''), DRIVERS)}")
    return table


Source = Annotated[
    kinds.Agilent34970ASource
    | kinds.Max31856Source
    | kinds.Max31855Source
    | kinds.Max6675Source
    | kinds.Max31865Source
    | kinds.Ds18b20Source
    | kinds.Ads1115Source
    | kinds.AdcSource
    | kinds.PulseSource
    | kinds.ModbusSource
    | kinds.ManualSource,
    Field(discriminator="driver"),
    BeforeValidator(_names_a_driver),
]


def check_wiring(
    sources: dict[str, Source], channels: dict[str, Channel], alarm_pin: int | None = None
) -> None:
    """Raise KeyProblem where a channel does not suit its source, or two things share a pin."""
    claims = _Claims()
    for name, source in sources.items():
        for key, thing, shared_as in source.claims():
            claims.add(f"sources.{name}.{key}", thing, shared_as)
    for name, channel in channels.items():
        if channel.source is None:
            continue
        _claim_input(f"channels.{name}", channel, sources, claims)
        if channel.supply:
            supply = _supply_input(channel.supply, channel.source)
            _claim_input(f"channels.{name}.supply", supply, sources, claims, repr(channel.supply))
    if alarm_pin is not None:
        claims.add("device.alarm_pin", f"pin {alarm_pin}")


def _claim_input(
    key: str,
    channel: Channel,
    sources: dict[str, Source],
    claims: "_Claims",
    shared_as: str | None = None,
) -> None:
    try:
        _check_channel(channel, sources)
    except KeyProblem as problem:
        raise KeyProblem(f"{key}.{problem.key}", str(problem)) from problem
    assert channel.source
    for own_key, thing, role in sources[channel.source].channel_claims(channel.source, channel):
        claims.add(f"{key}.{own_key}", thing, role or shared_as)


def _check_channel(channel: Channel, sources: dict[str, Source]) -> None:
    if channel.source not in sources:
        advice = f"; {suggest(str(channel.source), sources)}" if sources else ""
        raise KeyProblem("source", f"there is no [sources.{channel.source}]{advice}")
    source = sources[channel.source]
    if channel.signal not in source.signals:
        raise KeyProblem(
            "signal",
            f"the {source.driver} driver cannot read a {channel.signal}; "
            f"choose from {', '.join(source.signals)}",
        )
    for key in _PLACE_KEYS:
        if getattr(channel, key) is not None and key not in source.needs.keys() | source.allows:
            needed = "".join(f"; it takes {other}" for other in source.needs)
            raise KeyProblem(key, f"means nothing to the {source.driver} driver{needed}")
    for key, what in source.needs.items():
        if getattr(channel, key) is None:
            raise KeyProblem(key, f"missing; give {what}")
    if channel.signal == "thermistor" and channel.thermistor is None:
        raise KeyProblem("thermistor", f"missing; give its curve: {THERMISTOR_FORMS}")
    source.check(channel)


def _supply_input(supply: Supply, source: str) -> Channel:
    """The supply as a channel of its own, which is checked and read like any other."""
    return Channel.model_construct(
        **supply.model_dump(exclude={"nominal_v"}),
        source=source,
        signal="voltage",
        unit=parse_unit("V"),
        valid=(0.0, supply.nominal_v),
    )


class _Claims:
    """Who uses each pin, bus and input. Two may share one only in the same role."""

    def __init__(self) -> None:
        self._holders: dict[str, tuple[str, str | None]] = {}

    def add(self, key: str, thing: str, shared_as: str | None = None) -> None:
        holder, role = self._holders.setdefault(thing, (key, shared_as))
        if holder != key and (role is None or role != shared_as):
            raise KeyProblem(key, f"{thing} is already taken by {holder}; choose another")


def source_settings(sources: dict[str, Source], channels: dict[str, Channel]) -> list[Any]:
    """The `sources` list of the device's config.json."""
    return [
        _settings(
            name, source, {key: each for key, each in channels.items() if each.source == name}
        )
        for name, source in sources.items()
    ]


def _settings(name: str, source: Source, channels: dict[str, Channel]) -> dict[str, Any]:
    """With `supplies`, even an empty list, the device loads `drivers.derived`."""
    supplies = list(dict.fromkeys(each.supply for each in channels.values() if each.supply))
    entries = [
        _entry(quantity, each, source)
        | ({"supply": supplies.index(each.supply)} if each.supply else {})
        | ({"steinhart_hart": each.thermistor} if each.thermistor else {})
        for quantity, each in channels.items()
    ]
    settings = {"name": name, **source.settings(), "channels": entries}
    settings |= source.shared_settings(channels.values())
    if supplies or any(each.thermistor for each in channels.values()):
        settings["supplies"] = [
            _entry("supply", _supply_input(each, name), source)
            | {"valid": None, "nominal_v": each.nominal_v}
            for each in supplies
        ]
    return settings


def _entry(quantity: str, channel: Channel, source: Source) -> dict[str, Any]:
    return {
        "quantity": quantity,
        "signal": channel.signal,
        "channel": channel.channel,
        "thermocouple": channel.thermocouple,
        "valid": channel.valid_range,
        **source.channel_settings(channel),
    }
