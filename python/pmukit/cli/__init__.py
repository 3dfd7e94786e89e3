"""The command line. Commands parse, call the Python interface and print; they compute nothing."""

import importlib
import pkgutil

from pmukit.cli import commands
from pmukit.cli.app import app
from pmukit.cli.streams import leave_solvers_behind

for _command in pkgutil.iter_modules(commands.__path__):
    importlib.import_module(f"{commands.__name__}.{_command.name}")


def main() -> None:
    try:
        app(prog_name="pmukit")
    except SystemExit as end:
        leave_solvers_behind(end.code)
        raise
