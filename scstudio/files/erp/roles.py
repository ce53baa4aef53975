"""A company's tables, with the headers that SAP, Oracle, Dynamics, NetSuite and Odoo give their columns.

Synonyms are in order of preference. A unit in brackets is the one that the system always means by that header.
"""

from __future__ import annotations

from dataclasses import replace

from scstudio.core.fields.field import Field
from scstudio.files.sales.layouts import ORDER_NUMBERS, Layouts
from scstudio.tables.headers import HOLDING_RATE, HOLDING_RATE_NAMES, TIME_UNIT_NAMES, UNIT_COST, TableRole

ITEM = (
    "sku, item number, item no, item code, item ref no, item ref, item reference, part number, part no, part code, "
    "material number, material no, material code, material, matnr, product code, product number, product no, "
    "product internal reference, internal reference, default code, product default code, sku code, sku number, "
    "stock code, article number, article, artikelnummer, artikel, segment1, item id, itemid, product id, sku id, "
    "part id, inventory item id, inventory item, part, product, product variant, item name, product name, no, code, "
    "stage, name"
)
LOCATION = (
    "location code, location id, location no, loc, plant, plant code, werks, werk, warehouse, warehouse code, "
    "warehouse id, whse, invent location id, inventory location, organization code, organization, org code, org, "
    "inventory organization, site, site code, site id, store, store code, store id, store no, store number, branch, "
    "depot, dc, facility, shop, location name, warehouse name, store name, storage location"
)
_SOURCES = (
    "supplied from, supplied by, supplying location, supplying plant, supplying site, supplying warehouse, reswk, "
    "source location, source warehouse, source organization, source org, source plant, sourced from, "
    "replenished from, replenish from, transfer from code, transfer from, main warehouse, resupply from, "
    "parent location, from location, from, source, supplier"
)
_UNITS = (
    "uom, base unit of measure, base unit, base uom, bun, meins, primary uom code, primary unit of measure, "
    "primary uom, inventory unit, stock unit, primary stock unit, unit of measure code, unit of measure, uom id, unit, "
    "um, stock uom, stock um, base um"
)
_TIME = "{periods}"

_OWN_FIELDS = (
    UNIT_COST,
    HOLDING_RATE,
    Field("price_unit", "Units that the cost is for", minimum=0),
    Field("production_time", "Lead time where it is made", unit=_TIME, minimum=0),
    Field("receiving_time", "Time to receive it", unit=_TIME, minimum=0),
)
_TRANSIT_TIME = Field("transit_time", "Transit time from its supplying location", unit=_TIME, minimum=0)
# Beside stock, a plain Transit or In transit is a quantity.
_TRANSIT_NAMES = (
    "transit days (days), transit weeks (weeks), days in transit (days), transit lead time, intransit time (days), "
    "transport time, transport days (days), transportation time, transfer time, transfer lead time, "
    "transfer days (days), shipping time, shipping days (days)"
)
# fmt: off
_FIELD_NAMES = {
    "transit_time": _TRANSIT_NAMES,
    "description": "item description, material description, product description, part description, maktx, desc, "
                   "display name, product name, item name, name",
    "unit_of_measure": _UNITS,
    "unit_cost": "standard cost, std cost, standard price, stprs, cost, item cost, cost price, cost per unit, "
                 "average cost, avg cost, location average cost, moving average price, moving price, verpr, "
                 "unit value, landed cost, purchase price, purchase cost, last purchase price, last direct cost",
    "price": "unit price, sales price, selling price, sale price, list price, base price, retail price",
    "price_unit": "peinh, per, cost per, price per",
    "holding_rate": HOLDING_RATE_NAMES,
    "lead_time": "planned delivery time (days), planned deliv time (days), pl deliv time (days), plifz (days), "
                 "pdt (days), lt, replenishment lead time, total lead time, purchase lead time, purchasing lead time, "
                 "supplier lead time, vendor lead time, delivery lead time, full lead time (days), "
                 "processing lead time (days), lead time calculation, vendors delivery lead time (days), "
                 "seller ids delay (days), lead, delivery time, lieferzeit",
    "production_time": "production lead time, manufacturing lead time, manuf lead time, mfg lead time, "
                       "in house production time (days), in house production (days), dzeit (days), "
                       "produce delay (days), build time",
    "receiving_time": "gr processing time (days), goods receipt processing time (days), webaz (days), "
                      "postprocessing lead time (days)",
    "on_hand": "quantity on hand, qty on hand, on hand quantity, on hand qty, stock on hand, qoh, soh, "
               "location on hand, unrestricted, unrestricted stock, unrestricted use, labst, physical inventory, "
               "inventory, current stock, stock qty, stock quantity, stock, bestand, qty available, available, "
               "balance",
    "on_order": "quantity on order, qty on order, on order qty, on order quantity, location on order, "
                "qty on purch order, open po, open po qty, open orders, ordered in total, incoming, incoming qty",
    "safety_stock": "safety stock quantity, safety stock qty, safety stock level, location safety stock level, "
                    "current safety stock, eisbe, sicherheitsbestand, ss, buffer stock, "
                    "safety days (days), safety time (days), safety stock days of cover (days), "
                    "safety days of supply (days)",
    "reorder_point": "rop, reorder level, location reorder point, minbe, meldebestand, min minmax quantity, "
                     "product min qty, min quantity, min qty, min stock, minimum stock, min level, minimum, min",
    "order_up_to": "order up to level, maximum stock level, maximum inventory, mabst, max minmax quantity, "
                   "preferred stock level, location preferred stock level, product max qty, max quantity, max qty, "
                   "max stock, maximum stock, max level, maximum, max",
    "order_quantity": "reorder quantity, reorder qty, order qty, fixed lot size, bstfe, fixed order quantity, "
                      "standard order quantity, lot quantity, roq, eoq, lot size",
    "minimum_order": "moq, minimum order quantity, minimum order qty, min order quantity, min order qty, min order, "
                     "minimum lot size, min lot size, bstmi, minimal quantity",
    "order_multiple": "pack size, case pack, pack qty, rounding value, bstrf, fixed lot multiplier, reorder multiple, "
                      "multiple quantity, qty multiple, multiple",
    "order_cost": "ordering cost, setup cost, cost per order, losfx",
    "policy": "reordering policy, replenishment policy, ordering policy, planning method, inventory planning method, "
              "coverage code, mrp type, dismm",
    "demand_mean": "mean demand, average demand, avg demand, demand, average usage, avg usage, usage, average sales, "
                   "avg sales, consumption, average consumption",
}
# fmt: on
_BESIDE_ITEMS = {
    "time_unit": TIME_UNIT_NAMES,
    "currency": "currency code, waers, crcy, curr",
    "phantom": "phantom item, is phantom, special procurement, sobsl, wip supply type, production type, type, "
    "item type",
    "make_or_buy": "make buy, make buy code, procurement type, beskz, replenishment system",
}

ITEMS = TableRole(
    "items",
    "item, item master, products, materials, material master, parts, articles, skus, master data, mara, mbew, makt, "
    "mtl system items, mtl system items b, released products, product product, product template",
    {"item": ITEM},
    _BESIDE_ITEMS,
    "stage",
    _OWN_FIELDS,
    _FIELD_NAMES,
    shared_first=True,
)
STOCK = replace(
    ITEMS,
    name="stock",
    fields=(*_OWN_FIELDS, _TRANSIT_TIME),
    sheet_names="stocks, inventory, on hand, balances, item locations, item location, stockkeeping units, "
    "planning parameters, parameters, item coverage, reordering rules, orderpoint, quant, marc, mard, mb52",
    extras={
        "location": LOCATION,
        "source": _SOURCES,
        "bin": "bin code, storage bin, storage location, sloc, lgort, subinventory, subinventory code, locator, "
        "batch, batch number, lot no, lot number, lot serial number, serial number",
        **_BESIDE_ITEMS,
    },
)
# A plain Quantity could be anything, unless the sheet is named for stock.
NAMED_STOCK = replace(STOCK, synonyms={**_FIELD_NAMES, "on_hand": f"{_FIELD_NAMES['on_hand']}, quantity, qty, units"})
LOCATIONS = TableRole(
    "locations",
    "location, sites, plants, warehouses, stores, branches, organizations, t001w",
    {"location": f"{LOCATION}, code, id, no, name"},
    {
        "source": _SOURCES,
        "title": "name, location name, warehouse name, store name, plant name, branch name, site name, depot name, "
        "name1, description",
    },
    "stage",
    (HOLDING_RATE, _TRANSIT_TIME),
    {"kind": "type, location type, site type", "holding_rate": HOLDING_RATE_NAMES, "transit_time": _TRANSIT_NAMES},
    shared_first=True,
)


def _end(*words: str) -> str:
    places = ("location", "location code", "code", "plant", "site", "warehouse", "organization", "org", "dc", "store")
    return ", ".join([*words, *(f"{word} {place}" for word in words for place in places)])


LANES = TableRole(
    "lanes",
    "lane, routes, transfer routes, transportation lanes, network, links, arcs, flows, shipping networks, sourcing",
    {
        "from": _end("from", "source", "origin", "ship from", "transfer from", "supplying", "start") + ", supplier",
        "to": _end("to", "destination", "dest", "target", "ship to", "transfer to", "receiving") + ", customer",
    },
    {"item": ITEM.partition(", no,")[0], "mode": "transport mode, ship method", "time_unit": TIME_UNIT_NAMES},
    "link",
    synonyms={
        "lead_time": "transit time, transit, transit lead time, in transit, intransit time (days), transport, "
        "transport time, transportation time, transportation duration, shipping time, lt",
        "cost": "freight, freight per unit, freight cost, transport cost, shipping cost, cost per unit, unit cost",
        "share": "split, quota, allocation, sourcing share",
    },
    shared_first=True,
)

_RECEIVED = (
    "received date, date received, received, received on, receipt, goods receipt date, gr date, grn date, "
    "product receipt date, arrival date, actual delivery date, actual receipt date"
)
_ORDERED = (
    "po date, purchase order date, ordered date, date ordered, ordered, ordered on, bedat, document date, "
    "creation date, created on, confirmation date, date order, release date"
)
RECEIPTS = TableRole(
    "receipts",
    "receipt, goods receipts, purchase orders, purchases, po lines, po history, pos, ekbe, rcv transactions",
    {"item": ITEM, "order_date": _ORDERED, "receipt_date": _RECEIVED},
    {"location": LOCATION},
)
# A table of sales has such dates too, so only one that is named for receipts may use these headers.
NAMED_RECEIPTS = replace(
    RECEIPTS,
    keys={
        **RECEIPTS.keys,
        "receipt_date": f"{_RECEIVED}, posting date, budat, effective date, transaction date, delivery date",
    },
)

_SOLD = (
    "qty, quantity sold, qty sold, units sold, sold qty, sales quantity, sales qty, sales units, order quantity, "
    "order qty, ordered quantity, qty ordered, quantity ordered, kwmeng, product uom qty, demand, demand qty, "
    "shipped quantity, quantity shipped, qty shipped, shipped qty, billed quantity, fkimg, invoiced quantity, "
    "qty invoiced, delivered quantity, lfimg, transaction quantity, menge, units, usage, consumption, issues, "
    "actuals, actual, sold, ordered, volume, sales"
)
_FORECAST = "forecast, forecast quantity, forecast qty, fcst, forecast units, planned quantity, plnmg"
_KEYS = {"item": ITEM, "location": LOCATION}
_UNIT = {"unit": f"{_UNITS}, sales unit, vrkme"}
SALES = Layouts.of(
    "sales",
    "sale, demand, history, sales history, demand history, orders, sales orders, order lines, shipments, invoices, "
    "usage, consumption, actuals, item ledger entries, vbap, vbrp, mver",
    _KEYS,
    _SOLD,
    {**_UNIT, "order": ORDER_NUMBERS},
    "sales?|demand|actuals?|usage|history",
)
_MADE_ON = {"made_on": "made in, made, as of, snapshot, snapshot date, issued, version date, created"}
_FORECAST_NAMES = "forecast, fcst, demand plan, demand forecast, sales forecast, budget, pbed"
FORECASTS = Layouts.of(
    "forecasts", _FORECAST_NAMES, _KEYS, f"{_FORECAST}, {_SOLD}", _UNIT | _MADE_ON, "forecasts?|fcst"
)
# In a sheet that is not named for forecasts, the quantities' header has to say so.
UNNAMED_FORECASTS = replace(FORECASTS.long, keys={**FORECASTS.long.keys, "quantity": _FORECAST})
