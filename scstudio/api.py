"""All that a plugin may import. Importing it loads neither numpy nor Qt."""

from scstudio.core.catalog import FieldCatalog
from scstudio.core.distributions import Distribution
from scstudio.core.fields import Field
from scstudio.core.formats import ExportContext, Exporter, ImportContext, Importer
from scstudio.core.model import Context, Example, Model, Settings
from scstudio.core.network import Link, Network, Stage
from scstudio.core.problems import BadValueError, InputError, Problem, name_some
from scstudio.core.results import Decisions, Output, Result, Table
from scstudio.core.shared_fields import link_field, stage_field
from scstudio.core.study import StudyData
from scstudio.core.units import Units
from scstudio.core.views import BarChart, CustomView, Headline, HeatMap, LineChart, Overlay, TableView
from scstudio.host.hooks import API_VERSION, hookimpl

__all__ = [
    "API_VERSION",
    "BadValueError",
    "BarChart",
    "Context",
    "CustomView",
    "Decisions",
    "Distribution",
    "Example",
    "ExportContext",
    "Exporter",
    "Field",
    "FieldCatalog",
    "Headline",
    "HeatMap",
    "ImportContext",
    "Importer",
    "InputError",
    "LineChart",
    "Link",
    "Model",
    "Network",
    "Output",
    "Overlay",
    "Problem",
    "Result",
    "Settings",
    "Stage",
    "StudyData",
    "Table",
    "TableView",
    "Units",
    "hookimpl",
    "link_field",
    "name_some",
    "stage_field",
]
