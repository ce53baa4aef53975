"""All that a plugin may import. Importing it loads neither numpy nor Qt."""

from scstudio.core.catalog import FieldCatalog
from scstudio.core.distributions import Distribution
from scstudio.core.fields import Field
from scstudio.core.formats import ExportContext, Exporter, ImportContext, Importer, Pictures, Sheet
from scstudio.core.model import CheckedBy, Comparison, Context, Example, Model, Settings
from scstudio.core.network import Link, Network, Stage
from scstudio.core.policy import Policy, PolicyState
from scstudio.core.problems import BadValueError, InputError, Problem, name_some
from scstudio.core.results import Decisions, Output, Result, Table
from scstudio.core.shared_fields import link_field, stage_field
from scstudio.core.steps import is_whole, steps_down, steps_up
from scstudio.core.study import StudyData
from scstudio.core.units import Units
from scstudio.core.views import (
    BarChart,
    CustomView,
    Headline,
    HeatMap,
    Histogram,
    LineChart,
    Overlay,
    Playback,
    TableView,
)
from scstudio.host.hooks import API_VERSION, hookimpl
from scstudio.host.loading import load_object

__all__ = [
    "API_VERSION",
    "BadValueError",
    "BarChart",
    "CheckedBy",
    "Comparison",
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
    "Pictures",
    "Playback",
    "Policy",
    "PolicyState",
    "Problem",
    "Result",
    "Settings",
    "Sheet",
    "Stage",
    "StudyData",
    "Table",
    "TableView",
    "Units",
    "hookimpl",
    "is_whole",
    "link_field",
    "load_object",
    "name_some",
    "stage_field",
    "steps_down",
    "steps_up",
]
