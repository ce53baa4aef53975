"""Units of measure: mass, volume, length, area and count."""

from __future__ import annotations

import functools
import re

from scstudio.core.problems import BadValueError, quote

# By dimension, the size of each unit and its names. Ounces, pints and gallons are those of the United States.
# fmt: off
_UNITS = {
    "mass": {
        1e-3: "mg milligram", 1: "g gr gm grm gram gramm gramme", 1e3: "kg kgm kilo kilogram kilogramm kilogramme",
        1e6: "t to mt tne tonne metricton", 28.349523125: "oz ounce", 453.59237: "lb lbr pound",
    },
    "volume": {
        1: "ml mlt cc cm3 ccm millilitre milliliter", 10: "cl", 100: "dl", 1e3: "l lt ltr litre liter dm3", 1e5: "hl",
        1e6: "m3 cbm mtq", 29.5735295625: "floz", 473.176473: "pint", 946.352946: "qt quart",
        3785.411784: "gal gallon", 28316.846592: "ft3 cuft",
    },
    "length": {
        1: "mm mmt millimetre millimeter", 10: "cm cmt centimetre centimeter", 100: "dm", 1e3: "m mtr metre meter",
        1e6: "km", 25.4: "in inch inches", 304.8: "ft foot feet", 914.4: "yd yard",
    },
    "area": {0.01: "mm2", 1: "cm2", 1e4: "m2 sqm mtk", 6.4516: "in2 sqin", 929.0304: "ft2 sqft"},
    "count": {
        1: "ea each pc pce piece st stk stück un unit u nr no item", 2: "pr pair", 12: "dz doz dozen", 144: "gross",
        1e3: "ths thousand",
    },
}
# fmt: on
_SIZES = {
    name: (dimension, size)
    for dimension, sizes in _UNITS.items()
    for size, names in sizes.items()
    for name in names.split()
}
_PACK = re.compile(r"(?:box|case|pack|carton|bag|pk|cs|bx)(?:of)?([1-9]\d{0,5})")


@functools.lru_cache(maxsize=1024)
def unit_factor(given: str, wanted: str) -> float:
    """How many of the `wanted` unit make one of the `given`. It is 1 if either is blank."""
    one, other = _measure(given), _measure(wanted)
    if not given or not wanted or one == other:
        return 1.0
    if one[0] != other[0]:
        message = f"It is in {quote(given)}, the item is counted in {quote(wanted)}, and nothing says how they compare."
        raise BadValueError(message, f"Give the quantity in {quote(wanted)}.")
    return one[1] / other[1]


def _measure(unit: str) -> tuple[str, float]:
    """Its dimension and size. A unit that is not known is a dimension of its own."""
    name = re.sub(r"[\W_]+", "", unit.casefold().replace("(s)", "").replace("²", "2").replace("³", "3"))
    if pack := _PACK.fullmatch(name):
        return "count", int(pack[1])
    singular = re.sub(r"(?<=x)es$|s$", "", name)
    return _SIZES.get(name) or _SIZES.get(singular) or (singular, 1)
