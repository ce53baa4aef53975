"""The records that the compiled engine works on. Each class declares a numpy record: it is never instantiated.

A `*_feed` is a row of the draws, or NONE. A `*_start` is where a ring begins in the engine's one buffer. A `*_sum`
adds up over the counted periods. A flag is an int that is 0 or 1.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple, get_args, get_type_hints

import numpy as np
from numpy.typing import NDArray

from scstudio.api import Floats, Ints

Records = NDArray[Any]
NONE = -1
BASE_STOCK = 0  # in place of a rule's address: the engine has this one built in
KNOWN_MEAN, MOVING_AVERAGE, SMOOTHING = range(3)
# Columns of the totals for each period.
STOCK_VALUE, OUTSIDE_OVERDUE, SOURCE_ORDERS = range(3)
# Layers of a watched path.
NET_STOCK, DUE, POSITION = range(3)
PERIODS_IN_A_SWEEP = 128

_Int32 = Annotated[int, np.int32]
_Float32 = Annotated[float, np.float32]


class StateRecord:
    """What a policy's rule sees. scstudio.api.PolicyState gives the meanings."""

    period: float
    review_period: float
    position: float
    echelon_position: float
    on_hand: float
    on_order: float
    backorders: float
    demand: float
    forecast: float
    lead_time: float
    expedite: float
    review_forecast: float
    memory: Annotated[Floats, (np.float64, (4,))]


class StageRecord:
    """The fields that every period touches come first, to share cache lines."""

    has_options: int  # flag: it uses some optional feature
    first_link: int  # its inbound links run from this one
    end_link: int  # up to, but not including, this one
    rule: int  # the address of its policy's function, or BASE_STOCK
    parameter_start: int  # where its policy's parameters begin
    demand_feed: int  # outside demand
    was_short: int  # flag: it ended the last period with a backlog or a lost sale
    down: int  # flag: it is in an outage

    # Orders wait in a ring with a row for each period until they are due: the total, then a column for each customer.
    # Shipping leaves in that row what was sent, for the customers to collect.
    due_start: int
    due_row: int  # where the row that is due next begins
    due_width: int  # entries in a row
    due_size: int  # entries in the ring
    outside: int  # the outside customer's number among all customers, or NONE
    outside_column: int  # its column in a row

    # Work waits in a ring until it is finished.
    lead_time: int  # in periods; the mean, rounded up, if it is random
    work_start: int
    work_depth: int  # slots in the ring
    work_slot: int  # the slot that finishes next

    stock: float  # on hand; negative by what was expedited and is not yet made good
    on_order: float  # good units ordered and not yet finished
    owed: float  # ordered by customers and not yet shipped
    overdue: float  # the part of that which is past its due date
    unstarted: float  # units to start, before yield
    in_process: float  # units started and not finished, before yield
    forecast: float  # demand a period
    unit_value: float  # money in one unit
    epsilon: float  # quantities below this are rounding noise
    mean_demand: float  # a period, from all customers; squares are taken about it, which keeps them precise
    demand_sum: float  # units ordered by customers
    demand_squares_sum: float
    orders_sum: float  # orders placed
    ordered_sum: float  # units in those orders
    ordered_squares_sum: float
    started_sum: float  # units started
    shipped_sum: float  # units shipped
    on_hand_sum: float  # unit-periods on hand
    in_process_sum: float  # unit-periods in process
    outside_from_stock_sum: float  # units shipped to outside customers in periods with no rationing
    outside_rationed_sum: float  # and in periods with rationing
    outside_overdue_sum: float  # unit-periods overdue to outside customers
    overdue_sum: float  # unit-periods overdue to all customers
    late_sum: float  # units not shipped on their due date
    lost_sum: float  # units of outside demand lost
    scrapped_sum: float  # units lost to yield
    expedited_sum: float  # units taken early out of what is on order
    expedited_upstream_sum: float  # other units shipped that, for want of stock here, needed expediting upstream
    examined_sum: float  # the part of shipped_sum that has been examined for that
    short_periods_sum: float  # periods that ended with a backlog or a lost sale
    uncovered_periods_sum: float  # those, and periods that needed expediting
    stockouts_sum: float  # shortages begun

    group: int  # the group that it is run with
    sweep_row: int  # if that is swept, where its due ring is unrolled; else NONE
    first_moment: int  # and where its moments begin
    first_queue: int  # its backlogs, by priority, run from this one
    end_queue: int  # up to, but not including, this one
    service_time: int  # periods from an order to its due date
    fastest_link: int  # among alternative sources, the link that takes expedited orders; else NONE
    review_period: int  # periods from one review to the next
    until_review: int  # periods to the next review; 0 is this one
    takes_any: int  # flag: its inbound links are alternative sources
    loses: int  # flag: unmet outside demand is lost
    projection: int  # if it does, the projection of its supply to an order's due date; else NONE
    refused_start: int  # a ring like the due ring, with the demand in each row that it expects to lose
    expedited_start: int  # with expediting, a ring of the share of each period's output that needed it upstream
    expedited_depth: int  # slots in the ring
    forecast_method: int  # KNOWN_MEAN, MOVING_AVERAGE or SMOOTHING
    window: int  # periods in the moving average
    window_start: int
    window_slot: int  # the oldest demand in the moving average
    forecast_feed: int  # the known mean over its policy's horizon, where that changes over time
    review_forecast_feed: int  # the same, over the periods that an order will serve
    lead_feed: int  # a random lead time
    yield_feed: int  # a random yield
    outage_feed: int  # a uniform draw that starts or ends an outage

    demand_since_review: float  # less what was lost
    refused: float  # outside demand, not yet due, that it expects to lose
    expedited_share: float  # of this period's shipments, the share that needed expediting here or upstream
    outside_mean: float  # mean outside demand, before trend, season and promotions
    capacity: float  # units started in a period, at most
    yield_rate: float  # the mean share of good units
    minimum_order: float
    order_multiple: float  # 0 allows any quantity
    smoothing: float  # the weight of the latest demand
    outage_chance: float  # that a working stage goes down in a period
    recovery_chance: float  # that an outage ends in a period


class OrderBookRecord:
    """The part of a stage that its customers read and write."""

    order_row: int  # the row of the due ring that takes this period's orders
    sent_row: int  # the row that holds what was last shipped
    ordered: float  # by customers, so far this period
    echelon_position: float  # the sum of the customers' echelon positions, in this stage's units
    end_demand: float  # this period's outside demand here and downstream, in this stage's units


class LinkRecord:
    """Kept small, since a large network's links are most of what a period touches."""

    source: _Int32  # the supplier's index
    column: _Int32  # this customer's column in the supplier's rows
    lane: _Int32  # its lane's index, or NONE
    last_sent: _Float32  # shipped in the latest period
    units: float  # of the source in one unit of the target
    per_unit: float  # 1 / units
    usage: float  # units × this link's share of regular orders
    waiting: float  # delivered, and not yet used
    waiting_sum: float  # unit-periods of that
    shipped_sum: float  # units sent


class LaneRecord:
    """For a link with a transit time, trucks, or a service time of its own. Goods in transit wait in a ring."""

    link: int  # its link's index
    service_time: int  # its own, or NONE
    transit: int  # in periods; the mean, rounded up, if it is random
    feed: int  # a random transit time
    start: int  # of the ring
    depth: int  # slots in the ring
    slot: int  # the slot that arrives next
    full_loads: int  # flag: trucks wait until they are full
    longest_loading: int  # periods that a truck may wait
    loading_for: int  # periods that this truck has waited
    moving: float  # units in transit or on the dock
    dock: float  # units that wait for a truck
    truck_capacity: float  # 0 where there are no trucks
    moving_sum: float  # unit-periods in transit or on the dock
    trucks_sum: float  # trips
    trucked_sum: float  # units carried on them


class QueueRecord:
    """The backlog of the customers of one priority at one stage: a ring of cohorts, oldest first.

    A cohort is the period when it fell due, its total, and then each customer's part.
    """

    first_customer: int  # the first one's number among all customers
    column: int  # the first one's column in the stage's rows
    outside: int  # the outside customer's place among them, or NONE
    width: int  # entries in a cohort
    start: int  # of the ring
    scratch: int  # where the buffer has room for a row
    depth: int  # cohorts that the ring can hold
    oldest: int  # the oldest cohort's slot
    cohorts: int  # cohorts that it holds
    shares: int  # where the shares of a shortage begin among the parameters, or NONE


class ProjectionRecord:
    """What one stage can ship between now and a later period."""

    stage: int  # its index
    horizon: int  # periods ahead; 0 is the end of this period
    first_input: int  # its projected inputs run from this one
    end_input: int  # up to, but not including, this one
    supply: float  # the most that it can have shipped by then
    committed: float  # earlier orders that are due by then


class ProjectedInputRecord:
    """One inbound link of a projection."""

    link: int  # its index
    source: int  # the supplier's projection, or NONE if a shipment sent now would come too late
    customer: int  # the link's number among all customers
    takes_new_orders: int  # flag: an order placed now is due in time
    is_shared: int  # flag: the supplier has other customers


class GroupRecord:
    """Stages that no link joins to any others. Each pair is a range of the world's `members`, which are indexes."""

    is_swept: int  # flag: it is run a stage at a time
    first_stage: int
    end_stage: int
    first_feed: int
    end_feed: int
    first_schedule: int
    end_schedule: int
    first_projection: int
    end_projection: int


class MomentRecord:
    """One period of one stage, during a sweep."""

    demand: float  # ordered by the stages that it supplies; zero once it has seen that
    order: float
    position: float  # after the order
    sent: float  # to it, by its supplier
    goods: float  # what arrives, then what is started, then what is finished
    due: float
    net_stock: float  # at the period's end


def as_records(rows: Sequence[Mapping[str, Any]], dtype: np.dtype[Any]) -> Records:
    """A field that a row lacks is zero."""
    array = np.zeros(len(rows), dtype)
    for name in set().union(*rows):
        array[name] = [row.get(name, 0) for row in rows]
    return array


def _dtype_of(declaration: type) -> np.dtype[Any]:
    hints = get_type_hints(declaration, include_extras=True)
    plain = {int: np.int64, float: np.float64}
    return np.dtype([(name, plain.get(hint) or get_args(hint)[1]) for name, hint in hints.items()])


STATE = _dtype_of(StateRecord)
STAGE = _dtype_of(StageRecord)
ORDER_BOOK = _dtype_of(OrderBookRecord)
LINK = _dtype_of(LinkRecord)
LANE = _dtype_of(LaneRecord)
QUEUE = _dtype_of(QueueRecord)
PROJECTION = _dtype_of(ProjectionRecord)
PROJECTED_INPUT = _dtype_of(ProjectedInputRecord)
GROUP = _dtype_of(GroupRecord)
MOMENT = _dtype_of(MomentRecord)
FEED_FIELDS = [name for name in STAGE.names or () if name.endswith("_feed")]


class World(NamedTuple):
    """One replication's whole state. `overdue` and `late` have an entry for each customer, and a last one of zero."""

    stages: Records
    states: Records
    order_books: Records
    links: Records
    lanes: Records
    queues: Records
    projections: Records
    projected_inputs: Records
    groups: Records
    members: Ints
    moments: Records
    parameters: Floats
    schedules: Records  # rows of a parameter's index and its feed
    buffer: Floats
    drawn: Floats  # this period's entry of each feed
    overdue: Floats
    late: Floats
    lateness: Floats  # outside demand served, by periods late


class Watch(NamedTuple):
    """The stages whose every period is recorded. `path` has a layer for each of NET_STOCK, DUE and POSITION."""

    stages: Ints
    path: Floats  # by layer, period and watched stage
    before: Floats  # by watched stage: its units due, and its units lost, up to the last period

    @classmethod
    def of(cls, stages: Ints, periods: int) -> Watch:
        return cls(stages, np.empty((3, periods, len(stages))), np.zeros((len(stages), 2)))


NO_WATCH = Watch.of(np.zeros(0, np.int64), 0)


class Pointers(NamedTuple):
    """To a world's arrays."""

    stages: Any
    states: Any
    order_books: Any
    links: Any
    lanes: Any
    queues: Any
    projections: Any
    projected_inputs: Any
    members: Any
    parameters: Any
    buffer: Any
    drawn: Any
    overdue: Any
    late: Any
    lateness: Any
    oldest_age: int
