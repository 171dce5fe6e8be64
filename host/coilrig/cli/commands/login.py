from pathlib import Path
from typing import Annotated

import typer


def command(
    url: Annotated[str, typer.Argument(metavar="BROKER", help="mqtt[s]://host:port")],
    user: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Its password is asked for, or read from COILRIG_MQTT_PASSWORD."
        ),
    ] = None,
    ca: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The authority that signed the broker's certificate."),
    ] = None,
    forget: Annotated[
        bool, typer.Option("--forget", help="Remove the login and the authority.")
    ] = False,
) -> None:
    """Keep an MQTT broker's user, password and CA certificate on this computer, and try them.

    \b
    Example:
      coilrig login mqtts://lab-broker --user ana --ca lab-ca.pem
    """
    import os
    from dataclasses import replace

    from coilrig.acquire import secrets
    from coilrig.acquire.transports.broker import Connection
    from coilrig.acquire.transports.mqtt import EVERY_RIG
    from coilrig.cli.output import say
    from coilrig.cli.passwords import ask_password
    from coilrig.errors import CoilrigError
    from coilrig.rig.network import parse_mqtt_url
    from coilrig_core import topics

    broker = parse_mqtt_url(url)[0]
    broker = replace(broker, user=user or broker.user)
    if forget:
        secrets.forget_login(broker)
        say(f"Forgot the login for {broker}.")
        return
    if ca and not broker.tls:
        raise CoilrigError("--ca is for TLS; write the URL with mqtts://")
    pem = secrets.read_certificates(ca) if ca else None
    if broker.user and broker.password is None:
        what = f"password of {broker.user} on {broker}"
        password = os.environ.get(secrets.BROKER_PASSWORD) or ask_password(what)
        if password is None:
            raise CoilrigError(f"run this in a terminal, or set {secrets.BROKER_PASSWORD}")
        broker = replace(broker, password=password)
    # Tried first, so that a slip of the finger does not replace a login that works.
    Connection(broker, [topics.topic(EVERY_RIG, topics.STATUS)], ca=pem).close()
    secrets.store_login(broker, as_default=True)
    if pem:
        secrets.store_broker_ca(broker, pem)
    kept = f" It is kept in {secrets.config_folder()}." * bool(pem or broker.user)
    say(f"{broker} accepts this computer's login.{kept}")
