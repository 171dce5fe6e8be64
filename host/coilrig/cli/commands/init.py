from pathlib import Path
from typing import Annotated

import typer


def command(
    preset: Annotated[
        str, typer.Option(metavar="NAME", help="helical-condenser, helical-evaporator, double-pipe")
    ] = "helical-condenser",
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write.")] = Path("rig.toml"),
) -> None:
    """Write a commented rig file to edit.

    \b
    Example:
      coilrig init --preset double-pipe
    """
    from coilrig.cli.output import say
    from coilrig.errors import CoilrigError
    from coilrig.rig.loader import preset_text

    text = preset_text(preset)
    if out.exists():
        raise CoilrigError(f"{out} exists; choose another name with --out")
    out.write_text(text, encoding="utf-8")
    say(f"Wrote {out}. Put in your own geometry and channels.")
