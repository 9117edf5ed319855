"""The state of a run, shared by the evaluator, compiled optimizers and Python."""

from dyntest.compiler.native import Block, Floats, Ints, block
from dyntest.compiler.objects import Kinds
from dyntest.landscapes.surface import Surface

# What machine code asks of Python. After serving a request, or raising, Python lets it try again.
RUN_CLOCK, REJECT_POINT, COMPUTE_VALUE, REJECT_LENGTH, REPORT_CHANGE, NAME_GAUGE = range(6)

BEAT = 4096  # Python gets control at least this often, for noise, progress and Ctrl-C
MAX_GAUGES = 32
TRAIL_FACTS = 3  # after a point in the trail: its true value, the current error, and the row of the peak that it is on


@block
class State(Block):
    # What an optimizer may know.
    dimension: int
    budget: int
    tick: int
    announced: int
    announcement: int  # an announced change that `changed()` has not yet passed on
    public_lower: Floats  # copies, so that an optimizer that writes to them cannot move the box
    public_upper: Floats

    # The way in and out.
    evaluate_rows: int  # the address of the evaluator
    serve: int  # the address of the Python callable that serves requests
    request: int
    argument: int  # a number that goes with the request
    due: int  # the next tick at which the clock must run
    point: Floats  # the point that a request is about
    result: Floats
    given: Floats  # the point of an ordinary call from Python
    kinds: Kinds
    answer: float  # Python's value of `point`, where the landscape is Python's
    answered: int  # the tick that `answer` is for

    # The world.
    surface: Surface
    lower: Floats
    upper: Floats
    offset: float
    noisy: int
    noise: Floats  # for each tick of this beat
    optimum: float

    # The environment so far.
    start: int
    best: float
    best_point: Floats
    error: float
    climbing: float
    best_sum: float
    error_sum: float
    climbing_sum: float
    value_sum: float
    tolerance: float
    recovered_at: int  # 0 until it happens
    found_squared: float
    found_value: float
    tracked_squared: float
    found_at: Ints  # for each peak; 0 until it happens
    tracked: Ints

    # The run so far.
    out_of_bounds: int
    digest: int
    next_sample: int
    curve_index: int
    curve_ticks: Ints
    curve_sums: Floats  # the sum of errors in each stretch
    curve_mark: float  # how much of `error_sum` is already in `curve_sums`
    recovery_index: int
    recovery_ticks: Ints
    recovery_sums: Floats
    recovery_counts: Ints
    gauge_count: int
    gauge_keys: Ints
    gauge_values: Floats
    trail_length: int
    trail: Floats  # a ring with a row for each of the latest evaluations
