from pathlib import Path
from typing import Annotated

import typer

from coilrig.cli import log_options as log


def command(
    preset: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="helical-condenser, helical-evaporator, double-pipe, "
            "steam-condenser, steam-heater, air-heater or unknown-bench.",
        ),
    ] = "helical-condenser",
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write.")] = Path("rig.toml"),
    source: Annotated[
        Path | None, typer.Option("--from", metavar="FILE", help="Draft the channels from a log.")
    ] = None,
    column: log.ColumnOption = None,
    constant: log.ConstantOption = None,
    unit: log.UnitOption = None,
    decimal: log.DecimalOption = None,
    separator: log.SeparatorOption = None,
    encoding: log.EncodingOption = None,
    sheet: log.SheetOption = None,
    header_line: log.HeaderLineOption = None,
) -> None:
    """Write a commented rig file to edit.

    \b
    Examples:
      coilrig init --preset double-pipe
      coilrig init --from log.csv --column t_tube_out=102 --constant "flow_annulus=5 L/min"
    """
    from coilrig.cli.output import say
    from coilrig.errors import CoilrigError
    from coilrig.logs.options import ReadOptions
    from coilrig.rig.loader import preset_text

    options = log.read_options(
        column=column,
        constant=constant,
        unit=unit,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
        sheet=sheet,
        header_line=header_line,
    )
    if out.exists():
        raise CoilrigError(f"{out} exists; choose another name with --out")
    if source is None:
        if options != ReadOptions():
            raise CoilrigError("those options say how to read a log; name it with --from FILE")
        text, advice = preset_text(preset), ["Put in your own geometry and channels."]
    else:
        from coilrig.logs.mapping.drafting import draft_rig

        draft = draft_rig(source, preset, options)
        text, advice = draft.text, ["Put in your own geometry and fluids: these are the preset's."]
        advice += [f"  {name} is column {header!r}" for name, header in draft.filled.items()]
        if draft.unfinished:
            advice.append(f"Finish the commented sections for {', '.join(draft.unfinished)}.")
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("x", encoding="utf-8") as file:
        file.write(text)
    say(f"Wrote {out}. " + "\n".join(advice))
