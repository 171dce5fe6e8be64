from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from coilrig.cli.options import JsonOption, RigOption

if TYPE_CHECKING:
    from coilrig.device.flash.flashing import Flashed


def command(
    rig: RigOption,
    port: Annotated[
        str | None,
        typer.Argument(
            metavar="[PORT]", help="The board's port. Leave it out if only one is plugged in."
        ),
    ] = None,
    to_dir: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the files to a folder, for another tool to copy."),
    ] = None,
    source: Annotated[
        bool, typer.Option("--no-compile", help="Copy source files, to edit on the board.")
    ] = False,
    wait: Annotated[
        int,
        typer.Option(
            metavar="SECONDS", min=5, help="How long to wait for a sample, and for the network."
        ),
    ] = 120,
    frozen: Annotated[
        bool,
        typer.Option(
            "--frozen", help="Copy only the settings, to a MicroPython with coilrig built in."
        ),
    ] = False,
    make_room: Annotated[
        bool,
        typer.Option(
            "--make-room", help="If the board is too full, delete its oldest uncollected samples."
        ),
    ] = False,
    new_key: Annotated[
        bool,
        typer.Option(
            "--new-key", help="Replace the rig's MQTT key; copies on other computers stop working."
        ),
    ] = False,
    ask_again: Annotated[
        bool, typer.Option("--ask-passwords", help="Ask for the Wi-Fi and broker passwords again.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Put the firmware and a rig's settings on a MicroPython board.

    Samples that the board still holds are kept. If it is interrupted, run it again.

    \b
    Examples:
      coilrig flash --rig rig.toml
      coilrig flash COM5 --rig rig.toml
      coilrig flash --to-dir board --rig rig.toml
    """
    import json

    from coilrig.acquire.secrets import device_secrets
    from coilrig.cli.output import print_json, progress, say, warn
    from coilrig.cli.passwords import ask_password
    from coilrig.device.flash.files import write_folder
    from coilrig.device.flash.fitting import without_modules
    from coilrig.device.flash.flashing import flash
    from coilrig.device.flash.needs import needs
    from coilrig.device.flash.ports import find_board
    from coilrig.device.flash.tree import device_tree
    from coilrig.errors import CoilrigError
    from coilrig.rig.loader import load_rig

    if port is not None and to_dir is not None:
        raise CoilrigError("give a PORT or --to-dir, not both")
    if frozen and source:
        raise CoilrigError("give --frozen or --no-compile, not both")
    loaded = load_rig(rig)
    if to_dir is None:
        port = port or find_board()
    secrets = device_secrets(loaded, ask_password, new_key=new_key, ask_again=ask_again)
    if to_dir is not None:
        tree = device_tree(loaded, secrets)
        if frozen:
            tree = without_modules(tree)
        write_folder(tree, to_dir)
        say(
            f"Wrote {len(tree)} files to {to_dir}. Copy them to the top folder of the board, "
            "main.py last, and reset it.",
            stderr=as_json,
        )
        for need in needs(json.loads(tree["config.json"])):
            warn(str(need))
        if loaded.mqtt and not frozen:
            warn(
                "source files may leave an ESP32 too little memory for Wi-Fi; flash it by its port"
            )
        if secrets:
            warn(f"{to_dir / 'secrets.json'} holds the rig's key and passwords; do not share it")
        document: dict[str, Any] = {"folder": str(to_dir), "files": sorted(tree)}
    else:
        with progress() as report:
            flashed = flash(
                str(port),
                loaded,
                secrets,
                report,
                source=source,
                wait_s=wait,
                frozen=frozen,
                make_room=make_room,
            )
        document = _describe(flashed)
        origin = loaded.mqtt.address.source(loaded.id) if loaded.mqtt else flashed.port
        _tell(flashed, f"coilrig record {origin} --rig {rig} --out run.db", stderr=as_json)
        for warning in document["warnings"]:
            warn(warning)
    if as_json:
        print_json(document)


def _describe(flashed: "Flashed") -> dict[str, Any]:
    from coilrig_core import status

    states = {name: status.name(code) for name, code in flashed.sample.status.items()}
    failing = ", ".join(f"{name} ({state})" for name, state in states.items() if state != "ok")
    warnings = list(flashed.warnings)
    if failing:
        warnings.append(f"no reading from {failing}; coilrig doctor looks for the cause")
    return {
        "port": flashed.port,
        "compiled": flashed.compiled,
        "written": flashed.copied.written,
        "unchanged": flashed.copied.unchanged,
        "moved_aside": flashed.copied.moved_aside,
        "channels": states,
        "status": flashed.status.model_dump(),
        "warnings": warnings,
    }


def _tell(flashed: "Flashed", next_step: str, *, stderr: bool) -> None:
    from coilrig.cli.output import say
    from coilrig.views.device_status import spool_time

    copied, status = flashed.copied, flashed.status
    lines = [
        f"{flashed.runtime.board}, MicroPython {flashed.runtime.release}, on {flashed.port}.",
        f"Copied and verified {copied.written} files; {copied.unchanged} were already there.",
        *(f"A file of yours on the board is now {name}." for name in copied.moved_aside),
    ]
    if status.law:
        lines.append(f"It predicts U from {status.law} ({status.law.fit}).")
    if kept := spool_time(status):
        lines.append(f"With no recorder it keeps {kept}.")
    if status.spooled:
        lines.append(f"It still holds {status.spooled} samples, which a recorder will collect.")
    lines.append(f"Frames are flowing. Next: {next_step}")
    say("\n".join(lines), stderr=stderr)
