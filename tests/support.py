"""Helpers that several test files use."""

import contextlib
import io
import json
import re
import subprocess
import sys
import zipfile
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import NamedTuple

import pytest

import scstudio
from scstudio.cli.main import main
from scstudio.host.plugins import Plugin

ROOT = Path(__file__).resolve().parent.parent
DEMAND = {"demand_mean": 40, "demand_std": 12}
Z95 = 1.6448536269514722


class Done(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def cli(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            code = main([str(each) for each in arguments])
        except SystemExit as stop:
            code = stop.code
    return Done(code, out.getvalue(), err.getvalue())


def python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )
    return Done(done.returncode, done.stdout, done.stderr)


def plugin_of(module):
    return Plugin(EntryPoint(module, module, "scstudio.plugins"))


def write_wheel(folder, name, source, version="1.0", requires=(), plugin=True):
    """A package of one module, whose text is `source`."""
    info = f"{name}-{version}.dist-info"
    about = [
        f"Name: {name}",
        f"Version: {version}",
        "Author: The tests",
        *(f"Requires-Dist: {each}" for each in requires),
    ]
    files = {
        f"{name}.py": source,
        f"{info}/METADATA": "\n".join(["Metadata-Version: 2.1", *about]),
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/entry_points.txt": f"[scstudio.plugins]\n{name} = {name}\n" * plugin,
    }
    files[f"{info}/RECORD"] = "".join(f"{each},,\n" for each in [*files, f"{info}/RECORD"])
    folder.mkdir(exist_ok=True)
    path = folder / f"{name}-{version}-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as wheel:
        for each, text in files.items():
            wheel.writestr(each, text)
    return path


def model_source(name, body="return Result(metrics={'answer': 1})", views="()"):
    """The text of a plugin called `name`, with one model."""
    return f"""from scstudio.api import *
SCSTUDIO_API = 1
@hookimpl
def scstudio_models():
    example = Example(name='{name}', title='', question='', file='scstudio_safety_stock:examples/kodak-camera.scstudy')
    return [Model(id='{name}', title='{name}', question='?', solver='{name}:solve', views={views}, examples=(example,))]
def solve(network, settings, context):
    {body}
"""


def doc_blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert found
    return found


def make_study(stages, links=(), **settings):
    """`stages` maps names to fields. A link is (source, target) or (source, target, fields)."""
    study = scstudio.Study()
    for name, fields in stages.items():
        study.add_stage(name, **fields)
    for source, target, *fields in links:
        study.add_link(source, target, **(fields[0] if fields else {}))
    study.set(**settings)
    return study


def write_folder(folder, stages, links="source,target\n", encoding="utf-8"):
    folder.mkdir(exist_ok=True)
    (folder / "stages.csv").write_bytes(stages.encode(encoding))
    (folder / "links.csv").write_bytes(links.encode(encoding))
    return folder


def refusal(function, *arguments, **options):
    """The text of the InputError that this call raises."""
    with pytest.raises(scstudio.InputError) as caught:
        function(*arguments, **options)
    assert all(problem.mend for problem in caught.value.problems)
    return str(caught.value)


def inputs_of(study):
    """All that a study holds, by name, since ids and version stamps are not the user's."""
    data = study._data
    names = {key: stage.name for key, stage in data.stages.items()}
    names |= {key: (index, data.link_name(link)) for index, (key, link) in enumerate(data.links.items())}
    return {
        "about": (data.title, data.description, data.model, dict(data.settings)),
        "stages": [stage[1:] for stage in data.stages.values()],
        "links": [(names[key], link.values) for key, link in data.links.items()],
        "groups": [(each.name, sorted(map(names.get, each.members)), each.collapsed) for each in data.groups.values()],
        "notes": [note[1:] for note in data.notes.values()],
        "scenarios": [
            (
                each.name,
                each.settings,
                {names[key]: values for key, values in {**each.stages, **each.links}.items()},
                {names[key] for key in each.stages_off | each.links_off},
            )
            for each in data.scenarios.values()
        ],
    }


def write_workbook(path, **sheets):
    """Rows of cells by sheet name, in the format that the name's ending chooses."""
    {".xlsx": _write_xlsx, ".xls": _write_xls, ".ods": _write_ods}[path.suffix](path, sheets)
    return path


def _write_xlsx(path, sheets):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def _write_xls(path, sheets):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
    book.save(path)


def _write_ods(path, sheets):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row or [None]:
                kind = {"valuetype": "string"} if isinstance(cell, str) else {"valuetype": "float", "value": cell}
                line.addElement(made := table.TableCell(**(kind if cell is not None else {})))
                made.addElement(text.P(text="" if cell is None else str(cell)))
    book.save(str(path))


def write_tables(folder, **tables):
    """A CSV file for each text, whose rows may be separated by bars."""
    folder.mkdir(exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
    return folder


def said(study):
    return " ".join(study.notices)
