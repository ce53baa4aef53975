"""The built-in file formats, offered through the same hooks as anyone else's."""

from __future__ import annotations

from scstudio.api import DATE_OPTIONS, TABLE_OPTIONS, Exporter, Field, Importer, hookimpl
from scstudio.core.declarations.formats import ROLE_OPTIONS
from scstudio.host.demand_fitting import AVERAGE, FORECAST

SCSTUDIO_API = 1
STUDY_SUFFIX = ".scstudy"
_TABLES = ("", ".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt", ".parquet")
DATABASE_SUFFIXES = (".db", ".sqlite", ".sqlite3")

ERP_TABLES = {
    "items": "Items",
    "locations": "Locations",
    "lanes": "Lanes",
    "stock": "Stock",
    "bom": "Bill of materials",
    "sales": "Sales",
    "forecasts": "Forecasts",
    "receipts": "Receipts",
}


def _sheet(role: str) -> Field:
    return Field(f"{role}_sheet", f"Sheet of {role}", "text", blank="guessed", advanced=True)


def _role(name: str) -> Field:
    help = "Sheets, files or tables, separated by ';'. For a database, it may be a SELECT."
    return Field(name, ERP_TABLES[name], "text", blank="guessed", advanced=True, section=ROLE_OPTIONS, help=help)


def _importer(
    id: str, title: str, module: str, suffixes: tuple[str, ...], *options: Field, picky: bool = False, **flags: bool
) -> Importer:
    where = f"scstudio.files.{module}"
    return Importer(
        id=id,
        title=title,
        suffixes=suffixes,
        reader=f"{where}:read",
        recognises=f"{where}:recognises" if picky else "",
        options=options,
        **flags,
    )


def _exporter(id: str, title: str, suffix: str, writer: str, *, of_result: bool = False) -> Exporter:
    return Exporter(id=id, title=title, suffixes=(suffix,), writer=f"scstudio.files.{writer}", needs_result=of_result)


_SECOND_FILE = Field(
    "second_file",
    "Second file",
    "text",
    blank="none",
    help="Another file of tables, by its name in the same folder or its path.",
    advanced=True,
)
_LAUNCHES = Field(
    "launches",
    "Find launches",
    "flag",
    default=True,
    advanced=True,
    help="The periods before an item went on sale do not count as periods with no demand.",
)
_GAPS_ARE_ZERO = Field(
    "gaps_are_zero",
    "Gaps are zero",
    "flag",
    default=False,
    advanced=True,
    help="Accept dates that are all a week or a month apart as single days of demand.",
)
_HISTORY_OPTIONS = (*DATE_OPTIONS, _LAUNCHES, _GAPS_ARE_ZERO)


# fmt: off
@hookimpl
def scstudio_importers() -> list[Importer]:
    return [
        _importer("study", "Study", "study_file", (STUDY_SUFFIX,)),
        _importer("tables", "Stages and links", "tables.network_import", _TABLES,
                  *TABLE_OPTIONS, _sheet("stages"), _sheet("links"), _SECOND_FILE, *_HISTORY_OPTIONS),
        _importer("erp", "ERP export", "erp", (*_TABLES, *DATABASE_SUFFIXES), *TABLE_OPTIONS,
                  Field("demand", "Demand is", "choice", choices=(FORECAST, AVERAGE), blank=FORECAST,
                        help="Forecast: the forecast over the lead time, and its error. Average: the history's plain "
                             "mean and sample standard deviation."),
                  *_HISTORY_OPTIONS, _SECOND_FILE, *(_role(name) for name in ERP_TABLES),
                  Field("ignore", "Not used", "text", blank="none", advanced=True, section=ROLE_OPTIONS,
                        help="Sheets or tables to leave out, separated by ';'."),
                  picky=True, takes_addresses=True),
        _importer("willems", "Willems' chains", "sources.willems", _TABLES,
                  Field("chain", "Chain", "text"), *TABLE_OPTIONS, picky=True),
        _importer("bom", "Bill of materials", "sources.bom", _TABLES,
                  Field("products", "End products", "text", blank="all", help="Their names, separated by ';'."),
                  Field("fold_below", "Fold parts below", unit="%", minimum=0, maximum=1, blank="none",
                        help="Bought parts worth less than this share of their parent become one stage."),
                  *TABLE_OPTIONS, Field("bom_sheet", "Sheet of the bill", "text", blank="guessed", advanced=True),
                  _sheet("items"), _SECOND_FILE, picky=True),
        _importer("history", "Demand history", "sources.history", _TABLES, *TABLE_OPTIONS, *_HISTORY_OPTIONS,
                  Field("keep_history", "Keep for replay", "flag", default=False,
                        help="Also have the simulation replay each period's demand."),
                  _sheet("history"), picky=True, only_updates=True),
        _importer("database", "Database", "sources.database", DATABASE_SUFFIXES,
                  Field("stages", "Stages", "text", blank="table 'stages'", help="A table, a view or a SELECT."),
                  Field("links", "Links", "text", blank="table 'links'", help="A table, a view or a SELECT."),
                  *TABLE_OPTIONS[:2], takes_addresses=True),
        _importer("stockpyl", "stockpyl network", "sources.stockpyl", (".json",),
                  Field("instance", "Instance", "text")),
    ]
# fmt: on


@hookimpl
def scstudio_exporters() -> list[Exporter]:
    return [
        _exporter("study", "Study", STUDY_SUFFIX, "study_file:write"),
        _exporter("workbook", "Workbook", ".xlsx", "reports.workbook:write_study"),
        _exporter("tables", "Folder of CSV tables", "", "tables.network_export:write_folder"),
        _exporter("graphml", "GraphML", ".graphml", "reports.graphml:write"),
        _exporter("template", "Empty workbook for the model", ".xlsx", "reports.template:write"),
        _exporter("erp-template", "Empty workbook for a company's data", ".xlsx", "erp.template:write"),
        _exporter("pdf", "PDF report", ".pdf", "reports.page:write_pdf", of_result=True),
        _exporter("html", "Web page", ".html", "reports.page:write_html", of_result=True),
        _exporter("report", "Workbook", ".xlsx", "reports.workbook:write_report", of_result=True),
        _exporter("csv", "CSV of the main table", ".csv", "reports.plain:write_csv", of_result=True),
        _exporter("csv-folder", "Folder of CSV tables", "", "reports.plain:write_folder", of_result=True),
        _exporter("json", "JSON", ".json", "reports.plain:write_json", of_result=True),
    ]
