"""Run the benchmarks named on the command line, or all of them, and print a table for each."""

import os
import pkgutil
import platform
import sys
from importlib import import_module

from rich.table import Table

from coilrig.cli.output import console
from tools import benchmarks


def main(wanted: list[str]) -> int:
    modules = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    suites = {
        name: module
        for name in modules
        if not name.startswith("_")
        and hasattr(module := import_module(f"{benchmarks.__name__}.{name}"), "run")
    }
    if not set(wanted) <= set(suites):
        sys.exit(f"choose from {', '.join(suites)}")
    machine = f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    missed = 0
    for name in wanted or suites:
        print(f"measuring {name} ...", file=sys.stderr, flush=True)
        columns = "what", "measured", "baseline", "target", "met"
        table = Table(*columns, title=f"{name}: {machine}", show_lines=True)
        for figure in suites[name].run():
            verdict = "yes" if figure.met else "NO"
            table.add_row(figure.name, figure.measured, figure.baseline, figure.target, verdict)
            missed += not figure.met
        console().print(table)  # at once, so that a later suite's failure does not lose it
    return 1 if missed else 0


sys.exit(main(sys.argv[1:]))
