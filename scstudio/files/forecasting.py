"""Puts a model's forecast into force where an import has worked out demand from a sales history."""

from __future__ import annotations

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.declarations.model import Model
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.units import count_of
from scstudio.core.problems import InputError, printable
from scstudio.core.results import Decisions
from scstudio.core.study.records import StudyData
from scstudio.host.decisions import apply_decisions
from scstudio.host.demand_fitting import (
    AVERAGE,
    DEMAND_FIELDS,
    DEMAND_OPTION,
    demand_model,
    fitted_demand,
    keeps_average,
)
from scstudio.host.registry import Registry


class DemandForecast:
    """It is put into the study that results, since an update may take lead times and settings from the old one.

    What the source itself states is kept: a row's demand, or a column with the title of one of the model's labels.
    """

    def __init__(self, incoming: StudyData, context: ImportContext, registry: Registry) -> None:
        self._incoming, self._context, self._registry = incoming, context, registry

    def put_into(self, study: StudyData) -> None:
        context, model = self._context, demand_model(self._registry)
        records = self._incoming.stages
        if model is None or not context.demand_to_fit:
            return
        context.progress(None, "Forecasting demand")
        names = set() if self._keeps_average() else {records[key].name for key in context.demand_to_fit}
        self._hand_on_options(study, model)
        try:
            result = fitted_demand(study, model)
            stated = {key for stage in records.values() for key in stage.values}.union(DEMAND_FIELDS)
            stages = {}
            for key, decided in result.decisions.stages.items():
                kept = stated.difference(DEMAND_FIELDS) if study.stages[key].name in names else stated
                stages[key] = {name: value for name, value in decided.items() if name not in kept}
            apply_decisions(study, Decisions(stages), self._registry.catalog)
        except InputError:
            raise
        except (Exception, SystemExit) as error:  # a plugin's fault must not keep a company's data out
            fault = f"{type(error).__name__}: {printable(str(error))}"
            context.notices.append(f"The {model.id} model failed ({fault}), so demand is the history's plain average.")
            return
        if names:
            context.notices.append(
                f"Demand at {count_of(len(names), 'stage')} is the forecast of the model {model.title}, with its error "
                "as the standard deviation. Run that model to see the forecasts."
            )
            context.notices += result.notices

    def _keeps_average(self) -> bool:
        """An update with a part of the data does as the study's first import did."""
        chosen, base = self._context.options.get(DEMAND_OPTION), self._context.base
        return chosen == AVERAGE if chosen else base is not None and keeps_average(base)

    def _hand_on_options(self, study: StudyData, model: Model) -> None:
        """An option that has the name of one of the model's settings sets it, so that a later run agrees."""
        for field in model.settings:
            if not field.shared and (value := self._context.options.get(field.name)) not in (None, field.default):
                study.set_settings({storage_key(model.id, field): value})
