from pathlib import Path
from typing import Annotated

import typer


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder.")] = Path("examples"),
) -> None:
    """Copy the example tables, logs and rig files that the manual uses.

    \b
    Example:
      coilrig examples
    """
    import shutil

    from coilrig.cli.output import say
    from coilrig.errors import CoilrigError
    from coilrig.shipped import EXAMPLES

    if out.exists():
        raise CoilrigError(f"{out} exists; choose another name with --out")
    shutil.copytree(EXAMPLES, out, copy_function=shutil.copyfile)
    say(f"Wrote {out}. Its README.md says what each file is.")
