"""Reads the command line, and turns errors into exit codes: 2 for bad input, 1 for anything else."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import scstudio
from scstudio.cli import compiling, listing, plugins, run, transfer, window
from scstudio.core.problems import InputError, SolverError
from scstudio.host.plugin_store import enter_safe_mode

_SAFE_MODE = "--safe-mode"
_MODEL_HELP = "a model's id, from 'scstudio models'"
_INPUT_HELP = "a .scstudy file, a workbook, a folder of tables, a database, or example:NAME"


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console's code page may lack a stage's name
    words = list(sys.argv[1:] if argv is None else argv)
    if _SAFE_MODE in words:  # it may stand anywhere, with any command
        words.remove(_SAFE_MODE)
        enter_safe_mode()
    arguments = parse_arguments(words)
    try:
        code: int = arguments.command(arguments) or 0
        if sys.stdout:
            sys.stdout.flush()
        return code
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except SolverError as error:
        print(f"{error.details}{error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again at exit
        return 1


def parse_arguments(argv: list[str]) -> argparse.Namespace:
    parser, commands = build_parser()
    if argv and argv[0] in (*commands, "-h", "--help", "--version"):
        return parser.parse_args(argv)
    window_parser = argparse.ArgumentParser(prog="scstudio", description="Open the window.")
    window_parser.add_argument("input", nargs="?", metavar="INPUT", help=_INPUT_HELP)
    window_parser.set_defaults(command=window.open_window)
    if len([word for word in argv if not word.startswith("-")]) > 1:
        return parser.parse_args(argv)  # a mistyped command: this lists the real ones
    return window_parser.parse_args(argv)


def build_parser() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    parser = argparse.ArgumentParser(
        prog="scstudio",
        usage="scstudio [INPUT]\n       scstudio COMMAND ...",
        description=f"Supply Chain Studio. With no command, it opens the window. INPUT is {_INPUT_HELP}.",
        epilog="The exit code is 0 for success, 2 for bad input, and 1 for anything else.",
    )
    parser.add_argument("--version", action="version", version=f"scstudio {scstudio.__version__}")
    parser.add_argument(_SAFE_MODE, action="store_true", help="load no third-party plugin")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="scstudio", required=True)

    _add_running_commands(commands)

    command = commands.add_parser("models", help="list the models, or one model's inputs and outputs")
    command.add_argument("model", nargs="?", metavar="MODEL")
    command.set_defaults(command=listing.list_models)

    commands.add_parser("examples", help="list the examples").set_defaults(command=listing.list_examples)

    command = commands.add_parser(
        "convert", help="import or export a network, or update a study by name", allow_abbrev=False
    )
    command.add_argument("input", metavar="INPUT", help=_INPUT_HELP)
    command.add_argument("output", type=Path, metavar="OUTPUT", help="a .scstudy, .xlsx or .graphml file, or a folder")
    transfer.add_reading_flags(command)
    command.add_argument("--into", metavar="STUDY", help="write this study, updated by name from INPUT")
    command.add_argument("--remove-missing", action="store_true", help="with --into: drop what INPUT does not have")
    transfer.add_only_flag(command)
    command.set_defaults(command=transfer.convert)

    command = commands.add_parser("refresh", help="update a study from the export or database that it came from")
    command.add_argument("study", type=Path, metavar="STUDY")
    command.add_argument(
        "--approve", default="", metavar="CODE", help="trust its address and queries; a refusal shows them and the code"
    )
    command.set_defaults(command=transfer.refresh)

    command = commands.add_parser("template", help="write an empty workbook for a model, or for a company's data")
    command.add_argument("model", metavar="MODEL", help="a model's id, or erp")
    command.add_argument("output", type=Path, metavar="FILE.xlsx")
    command.set_defaults(command=transfer.template)

    commands.add_parser("formats", help="list what can be read and written").set_defaults(command=transfer.list_formats)
    command = commands.add_parser("compile", help="compile the models ahead of their first run, and test them")
    command.add_argument("models", nargs="*", metavar="MODEL", help="only these")
    command.set_defaults(command=compiling.compile_ahead)

    plugins.add_actions(commands.add_parser("plugins", help="list, install, remove and write plugins"))
    return parser, dict(commands.choices)


def _experiment(name: str) -> Callable[[argparse.Namespace], None]:
    """The experiments' code is imported on first use, since the window and most commands do without it."""
    return lambda arguments: getattr(importlib.import_module("scstudio.cli.experiments"), name)(arguments)


def _add_result_command(commands: Any, name: str, help: str, function: object) -> Any:
    command = commands.add_parser(name, help=help, allow_abbrev=False)
    command.add_argument("--json", action="store_true", help="print one JSON object")
    command.add_argument("--out", type=Path, metavar="FILE", help="also write the result, as its ending says")
    command.set_defaults(command=function)
    return command


def _add_running_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="a study or model setting")
    command.add_argument("--then", metavar="MODEL", help="put the decisions into force, and run this model on them")
    command.add_argument("--cluster", default="", metavar="ADDRESS", help="a Dask scheduler that you trust")
    command.add_argument("--no-history", action="store_true", help="neither reuse past results nor keep these")
    transfer.add_reading_flags(command)


def _add_model_command(commands: Any, name: str, help: str, function: object) -> Any:
    command = _add_result_command(commands, name, help, function)
    command.add_argument("model", metavar="MODEL", help=_MODEL_HELP)
    command.add_argument("--scenario", metavar="NAME", help="one of the study's scenarios")
    _add_running_flags(command)
    return command


def _add_running_commands(commands: Any) -> None:
    command = _add_model_command(commands, "run", "run a model and print its result", run.run_model)
    transfer.add_only_flag(command)
    command.add_argument("input", metavar="INPUT", help=_INPUT_HELP)
    command.add_argument(
        "--parameters", type=Path, metavar="FILE", help="write the accepted recommendations for the ERP to load"
    )
    command.add_argument(
        "--backtest", type=int, metavar="N", help="quote a back-test on the last N periods in the report of --out"
    )
    command.add_argument(
        "--accept-all", action="store_true", help="for this run, accept all that await review and are worth making"
    )

    about = "run a model on each scenario, and set them side by side"
    command = _add_result_command(commands, "compare", about, _experiment("compare"))
    command.add_argument("input", metavar="INPUT", help=_INPUT_HELP)
    command.add_argument("model", metavar="MODEL", help=_MODEL_HELP)
    command.add_argument("--scenario", action="append", default=[], metavar="NAME", help="only these, Base among them")
    _add_running_flags(command)

    about = "run a model over one or two inputs, or rank the inputs"
    command = _add_model_command(commands, "sweep", about, _experiment("sweep"))
    command.add_argument("input", metavar="INPUT", help=_INPUT_HELP)
    what = command.add_mutually_exclusive_group(required=True)
    what.add_argument("--vary", action="append", metavar="INPUT=VALUES", help="such as 'Imager.lead_time=10:60:10'")
    what.add_argument("--tornado", nargs="?", const="10%", metavar="CHANGE", help="move each input by 10%%, or by this")
    command.add_argument("--metric", default="", metavar="NAME", help="for --tornado; else the headline figure")

    command = _add_model_command(commands, "batch", "run a model on many studies", _experiment("batch"))
    command.add_argument("inputs", metavar="INPUT", nargs="+", help=_INPUT_HELP)

    about = "plan on the earlier sales, and replay the latest beside today's policy and the textbook rule"
    command = _add_model_command(commands, "backtest", about, _experiment("backtest"))
    command.add_argument("input", metavar="INPUT", help=_INPUT_HELP)
    about = "how many of the sales history's last periods to replay"
    command.add_argument("--holdout", type=int, required=True, metavar="N", help=about)

    command = _add_result_command(commands, "history", "list past runs, or show one", _experiment("history"))
    command.add_argument("number", nargs="?", type=int, metavar="NUMBER")
    command.add_argument("--clear", action="store_true", help="forget them all")
