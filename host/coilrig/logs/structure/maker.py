"""Which program wrote a table."""

from coilrig.logs.structure.table import Table

# The column that marks a table of emulated readings, and the word in each of its rows.
SOURCE_HEADER, EMULATOR = "data_source", "emulator"


def note_emulation(table: Table) -> None:
    for column in table.columns:
        if column.heading.text == SOURCE_HEADER and EMULATOR in column.values.tolist():
            table.note(
                "emulated-data",
                "it was exported from a run of the emulator, so its readings come from a model. "
                "Do not publish them as measurements.",
            )


def format_name(table: Table) -> str:
    """Which program wrote the file, as far as its layout shows."""
    keys = [column.heading.key for column in table.columns]
    numbered = [column.heading for column in table.columns if column.heading.channel]
    container = table.container
    if table.maker:
        return f"{table.maker} {'text' if container == 'CSV' else container}"
    if {"boot", "seq"} <= set(keys):
        return f"coilrig export {container}"
    if numbered and keys[0].startswith("scansweeptime"):
        return f"BenchVue {container}"
    if numbered and keys[0] == "sweep" and numbered[0].key.startswith("chan"):
        return f"USB-stick {container}"
    timed = len(keys) > 2 and "fraction" in table.columns[1].traits
    if numbered and timed and table.columns[2].heading.text[0].isdigit():
        return f"BenchLink {container}"
    return container
