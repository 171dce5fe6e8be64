from pathlib import Path
from typing import Annotated

import typer


def command(
    rig_id: Annotated[str, typer.Argument(metavar="RIG_ID", help="The `id` in the rig's file.")],
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the key to a new file.")
    ] = None,
    from_file: Annotated[
        Path | None, typer.Option("--import", metavar="FILE", help="Take the key from a file.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Let --import replace another key.")
    ] = False,
) -> None:
    """Carry a rig's MQTT key to another computer. With no option, show its fingerprint.

    Whoever holds the key can record the rig and change its coefficients.

    \b
    Example:
      coilrig key condenser --export condenser.key
      coilrig key condenser --import condenser.key
    """
    import hashlib

    from coilrig.acquire import secrets
    from coilrig.cli.output import say
    from coilrig.errors import CoilrigError

    if export and from_file:
        raise CoilrigError("give --export or --import, not both")
    key = secrets.rig_key(rig_id) if not (from_file and force) else None
    if from_file:
        imported = secrets.read_key(from_file)
        if key not in (None, imported):
            raise CoilrigError(f"this computer has another key for {rig_id}; --force replaces it")
        secrets.store_rig_key(rig_id, key := imported)
    if key is None:
        raise CoilrigError(
            f"this computer has no key for {rig_id}. `coilrig flash` makes one if the rig file has "
            "an [mqtt] section, and --import takes one from another computer"
        )
    if export:
        secrets.export_key(key, export)
        say(f"Wrote {export}. Delete it once the other computer has imported it.")
    fingerprint = hashlib.sha256(key).hexdigest()[:8]
    say(f"The key of {rig_id} has fingerprint {fingerprint}, and is in {secrets.config_folder()}.")
