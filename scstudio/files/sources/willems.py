"""The layout of the workbook published with Willems (2008): sheets `NN_SD` of stages and `NN_LL` of links."""

from __future__ import annotations

import re
from pathlib import Path

from scstudio.core.formats import ImportContext
from scstudio.core.problems import InputError, Problem, name_some, quote
from scstudio.core.sheets import Sheet
from scstudio.core.study import StudyData
from scstudio.files.tables.network_import import NetworkReader
from scstudio.tables.headers import LINKS, STAGES


def recognises(path: Path, context: ImportContext) -> bool:
    return bool(_chains(context.sheets(path)))


def read(path: Path, context: ImportContext) -> StudyData:
    chains = _chains(context.sheets(path))
    names = context.choices["chain"] = list(chains)
    asked = context.options.get("chain") or (names[0] if len(names) == 1 else "")
    chosen = next((name for name in names if asked and name.lstrip("0") == asked.lstrip("0")), None)
    if chosen is None:
        message = f"There is no chain {quote(asked)}." if asked else f"The workbook holds {len(names)} chains."
        mend = (
            f"Choose one with the option 'chain' (--with chain=NN): {name_some(names, 40)}."
            if names
            else "It needs sheets named like 01_SD and 01_LL."
        )
        raise InputError(Problem(message, mend, path.name))
    reader = NetworkReader(context)
    if reader.read_stages(chains[chosen][0], STAGES):
        reader.read_links(chains[chosen][1], LINKS)
    reader.study.title = f"Chain {chosen}"
    return reader.finish()


def _chains(sheets: list[Sheet]) -> dict[str, tuple[Sheet, Sheet]]:
    by_name = {sheet.name.strip().upper(): sheet for sheet in sheets}
    numbers = [match[1] for name in by_name if (match := re.fullmatch(r"(\d+)_SD", name))]
    return {each: (by_name[f"{each}_SD"], by_name[f"{each}_LL"]) for each in sorted(numbers) if f"{each}_LL" in by_name}
