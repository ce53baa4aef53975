"""`scstudio convert`, `refresh`, `template` and `formats`: data in and out."""

from __future__ import annotations

import argparse
from pathlib import Path

from scstudio.cli.text import ProgressPrinter, aligned, print_notices, table_text
from scstudio.core.problems import InputError, Problem, quote
from scstudio.core.study.narrowing import narrow
from scstudio.core.study.records import StudyData
from scstudio.files.opening import Opened, Reading, read_input, refreshing
from scstudio.files.writing import find_exporter, write_output
from scstudio.host.registry import installed


def add_reading_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--format", metavar="ID", help="how to read the input, if not as guessed: see 'scstudio formats'"
    )
    command.add_argument(
        "--with", dest="options", action="append", default=[], metavar="OPTION=VALUE", help="an option of that format"
    )
    command.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="HEADER=FIELD",
        help="what a column means; no FIELD leaves it out",
    )


def add_only_flag(command: argparse.ArgumentParser) -> None:
    about = "keep only this stage or item, and its suppliers"
    command.add_argument("--only", action="append", default=[], metavar="NAME", help=about)


def narrow_as_asked(opened: Opened, arguments: argparse.Namespace) -> Opened:
    if arguments.only:
        opened.notices.extend(narrow(opened.study, arguments.only, "--only"))
    return opened


def reading_from(arguments: argparse.Namespace) -> Reading:
    if bare := [text for text in arguments.options + arguments.column if "=" not in text]:
        raise InputError(Problem(f"{quote(text)} has no '='.", "Write NAME=VALUE.") for text in bare)
    options = dict(text.split("=", 1) for text in arguments.options)
    columns = dict(text.rsplit("=", 1) for text in arguments.column)
    return Reading(format=arguments.format, options=options, columns=columns, progress=ProgressPrinter().show)


def convert(arguments: argparse.Namespace) -> None:
    find_exporter(arguments.output, installed(), with_result=False)
    how = reading_from(arguments)
    if arguments.into:
        how.base, how.remove_missing = read_input(arguments.into, installed()).study, arguments.remove_missing
    elif arguments.remove_missing:
        print_notices(["--remove-missing has no effect without --into STUDY."])
    _finish(narrow_as_asked(read_input(arguments.input, installed(), how), arguments), arguments.output)


def refresh(arguments: argparse.Namespace) -> None:
    source, how = refreshing(read_input(str(arguments.study), installed()).study, approval=arguments.approve)
    how.progress = ProgressPrinter().show
    _finish(read_input(source, installed(), how), arguments.study)


def template(arguments: argparse.Namespace) -> None:
    if (of_format := f"{arguments.model}-template") in installed().exporters:
        print_notices(write_output(arguments.output, StudyData(), installed(), format=of_format))
        return
    study = StudyData(model=installed().model(arguments.model).id)
    print_notices(write_output(arguments.output, study, installed(), format="template"))


def list_formats(arguments: argparse.Namespace) -> None:
    def listed(suffixes: tuple[str, ...]) -> str:
        return " ".join(suffix or "folder" for suffix in suffixes)

    rows = []
    for importer in installed().importers.values():
        sources = (*importer.suffixes, "address") if importer.takes_addresses else importer.suffixes
        rows.append((importer.id, importer.title, listed(sources)))
        rows += [
            ("", f"  --with {each.name}=…", f"{each.label}. {each.help or ', '.join(each.choices)}")
            for each in importer.options
        ]
    print("Read\n" + aligned(rows, indent="  "))
    for title, of_result in (("Write a study", False), ("Write a result", True)):
        offered = [each for each in installed().exporters.values() if each.needs_result == of_result]
        print(f"\n{title}\n" + aligned([(each.id, each.title, listed(each.suffixes)) for each in offered], indent="  "))


def _finish(opened: Opened, output: Path) -> None:
    print_notices(opened.notices + write_output(output, opened.study, installed()))
    if opened.summary:
        print(opened.summary)
    if opened.report:
        print("\n\n".join(table_text(opened.report, view) for view in opened.report.table_views(())))
