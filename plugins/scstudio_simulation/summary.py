"""What to look at first, in sentences."""

from __future__ import annotations

from scstudio.api import Network, Result, Stage, quote

# A stage that ships this share of its units on time is not called late.
_PUNCTUAL = 0.999


def summary(network: Network, result: Result) -> str:
    return " ".join(filter(None, [_service(network, result), _stock(network, result)]))


def _service(network: Network, result: Result) -> str:
    rates, units = result.tables["stages"]["on_time_rate"], network.units

    def latest(stages: list[Stage]) -> Stage | None:
        late = [stage for stage in stages if rates[stage.index] is not None and rates[stage.index] < _PUNCTUAL]
        return min(late, key=lambda stage: rates[stage.index], default=None)

    if "on_time_rate" not in result.metrics:
        return ""
    if not (seller := latest([stage for stage in network.stages if stage.has_demand])):
        return "Customers are served on time, so no stage needs more stock for their sake."
    advice = (
        f"To improve service, start at {quote(seller.name)}, which ships {units.text(rates[seller.index], '%')} of "
        "units on time"
    )
    supplier = latest([link.source for link in seller.inbound])
    if supplier and rates[supplier.index] < rates[seller.index]:
        rate = units.text(rates[supplier.index], "%")
        return f"{advice}, and at its supplier {quote(supplier.name)}, which ships {rate}."
    return f"{advice}."


def _stock(network: Network, result: Result) -> str:
    table = result.tables["stages"]
    values = [value or 0.0 for value in table["stock_value"]]
    if len(values) < 2 or max(values) <= 0:
        return ""
    most = values.index(max(values))
    share = network.units.text(values[most] / sum(values), "%")
    return f"To cut stock, start at {quote(table['name'][most])}, which holds {share} of all stock by value."
