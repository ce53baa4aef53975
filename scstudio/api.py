"""All that a plugin may import. Importing it loads neither numpy nor Qt.

The names in `NUMERIC` are for solvers: each loads numpy when it is imported.
"""

import importlib
from typing import TYPE_CHECKING

from scstudio.core.declarations.formats import ExportContext, Exporter, ImportContext, Importer, Pictures
from scstudio.core.declarations.model import (
    ByParts,
    CheckedBy,
    Comparison,
    Context,
    Example,
    Model,
    Replay,
    Settings,
    StageAction,
)
from scstudio.core.declarations.paths import PathBlock, PathOptions, PathSums, SamplePaths
from scstudio.core.declarations.policy import Policy, PolicyState
from scstudio.core.fields.calendar import length_ratio
from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.distributions import Distribution
from scstudio.core.fields.field import Field
from scstudio.core.fields.series import TimeSeries
from scstudio.core.fields.shared import link_field, stage_field
from scstudio.core.fields.units import Units
from scstudio.core.network import Link, Network, Stage
from scstudio.core.numerics.steps import is_whole, steps_down, steps_up
from scstudio.core.problems import BadValueError, InputError, Problem, join_words, name_some, quote
from scstudio.core.results import Decisions, Output, Result, Table
from scstudio.core.sheets import Sheet
from scstudio.core.study.conversion import converted as convert_value
from scstudio.core.study.records import StudyData
from scstudio.core.views import (
    BarChart,
    CustomView,
    Explanation,
    Headline,
    HeatMap,
    Histogram,
    LineChart,
    Overlay,
    Playback,
    TableView,
    WorkList,
)
from scstudio.host.hooks import API_VERSION, hookimpl
from scstudio.host.loading import load_object
from scstudio.host.sample_paths import open_paths
from scstudio.tables.cells import cell_text, is_total
from scstudio.tables.dates import date_order, parse_date
from scstudio.tables.finding import find_header, find_sheets
from scstudio.tables.headers import TableRole
from scstudio.tables.options import DATE_OPTIONS, TABLE_OPTIONS
from scstudio.tables.reader import TableReader
from scstudio.tables.study_period import settle_period
from scstudio.tables.timeline import Timeline, read_timeline

NUMERIC = dict.fromkeys(("Floats", "Ints", "confidence_margin", "normal_density", "normal_loss"), "statistics")
NUMERIC |= {"confidence_margin_from": "statistics"}
NUMERIC |= dict.fromkeys(("Sampler", "demand_sampler", "fit_sampler"), "sampling")
NUMERIC |= dict.fromkeys(("RandomStreams", "SamplerBank"), "streams")

if TYPE_CHECKING:
    from scstudio.core.numerics.sampling import Sampler as Sampler
    from scstudio.core.numerics.sampling import demand_sampler as demand_sampler
    from scstudio.core.numerics.sampling import fit_sampler as fit_sampler
    from scstudio.core.numerics.statistics import Floats as Floats
    from scstudio.core.numerics.statistics import Ints as Ints
    from scstudio.core.numerics.statistics import confidence_margin as confidence_margin
    from scstudio.core.numerics.statistics import confidence_margin_from as confidence_margin_from
    from scstudio.core.numerics.statistics import normal_density as normal_density
    from scstudio.core.numerics.statistics import normal_loss as normal_loss
    from scstudio.core.numerics.streams import RandomStreams as RandomStreams
    from scstudio.core.numerics.streams import SamplerBank as SamplerBank
else:

    def __getattr__(name):
        if name not in NUMERIC:
            raise AttributeError(f"module 'scstudio.api' has no attribute {name!r}")
        return getattr(importlib.import_module(f"scstudio.core.numerics.{NUMERIC[name]}"), name)


__all__ = [
    "API_VERSION",
    "DATE_OPTIONS",
    "TABLE_OPTIONS",
    "BadValueError",
    "BarChart",
    "ByParts",
    "CheckedBy",
    "Comparison",
    "Context",
    "CustomView",
    "Decisions",
    "Distribution",
    "Example",
    "Explanation",
    "ExportContext",
    "Exporter",
    "Field",
    "FieldCatalog",
    "Headline",
    "HeatMap",
    "Histogram",
    "ImportContext",
    "Importer",
    "InputError",
    "LineChart",
    "Link",
    "Model",
    "Network",
    "Output",
    "Overlay",
    "PathBlock",
    "PathOptions",
    "PathSums",
    "Pictures",
    "Playback",
    "Policy",
    "PolicyState",
    "Problem",
    "Replay",
    "Result",
    "SamplePaths",
    "Settings",
    "Sheet",
    "Stage",
    "StageAction",
    "StudyData",
    "Table",
    "TableReader",
    "TableRole",
    "TableView",
    "TimeSeries",
    "Timeline",
    "Units",
    "WorkList",
    "cell_text",
    "convert_value",
    "date_order",
    "find_header",
    "find_sheets",
    "hookimpl",
    "is_total",
    "is_whole",
    "join_words",
    "length_ratio",
    "link_field",
    "load_object",
    "name_some",
    "open_paths",
    "parse_date",
    "quote",
    "read_timeline",
    "settle_period",
    "stage_field",
    "steps_down",
    "steps_up",
]
