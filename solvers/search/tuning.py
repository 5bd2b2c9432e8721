"""Every number that steers the search. None can make a schedule wrong, only worse or slower.

Effort is counted in operations (machines × batches), never in seconds, so that a run without a time
limit gives the same answer on any computer. benchmarks/dependability.py shows what a change does.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The settings of the search. docs/search.md describes the steps that they belong to."""

    # Walks over N
    algorithm1_up_to: int = 30
    """In the paper's formulations, `auto` is Algorithm 1 if N is estimated at no more than this."""
    late_patience: int = 5
    """Algorithm 1 stops after so many infeasible N in a row that come no nearer to a schedule."""
    failure_patience: int = 25
    """Or after so many that tell nothing, such as a solver's failures."""
    like_its_neighbour: int = 8
    """Beyond this N, the sizes of N ± 1 are so good a start that the usual shapes are not tried."""
    first_stride: float = 0.03
    """The bracket's first step, as a share of N: about how far off the estimate tends to be."""
    resolution: float = 0.025
    """The bracket closes in to this share of N. F changes by about 0.001% over it."""
    negligible_gain: float = 1e-5
    """With many batches, it also stops when a parabola promises a smaller relative gain."""
    spread_ratio: float = 1.5
    """A spread over the range of N goes up and down by this factor."""
    farthest: int = 4
    """With nothing to go by, the bracket looks at N up to this multiple of its first."""
    failures_passed: int = 3
    """It looks past up to so many N in a row on which the solver failed."""
    cheap_operations: int = 6000
    """Under an edit, every N is tried if their models have no more operations, as on paper:12."""
    cheap_model: int = 1500
    """If they have more, the spread goes up to a model of this many operations: a few seconds."""
    cost_of_a_failure: int = 4
    """How many plain solves one counts for that finds nothing: IPOPT takes long to give up."""
    branching_weight: int = 10
    """How many plain solves a branch and bound counts for."""

    # Simulated annealing
    steps_per_batch: int = 9000
    """Moves for each batch of a typical plan of one order, over all chains."""
    most_operations: float = 2.5e7
    """The most that it simulates for one order: about two seconds."""
    steps_per_pair: int = 600
    """With several orders, further moves for each pair of a batch and an order."""
    most_operations_per_order: float = 3e7
    """And the most that it simulates for each further order, up to `most_operations_in_all`."""
    most_operations_in_all: float = 1.5e9
    """About two minutes."""
    chains: int = 16
    """The most chains that start. They begin far apart, so as to fall into different basins."""
    last_chains: int = 2
    """The worst are dropped as it cools, down to this many."""
    least_steps_per_batch: int = 12
    """Fewer chains start if each would get fewer moves than this at one temperature."""
    fewest_steps_per_batch: int = 50
    """A walk's schedule is not annealed with fewer moves than this in all: they find nothing."""
    levels: int = 30
    """The number of temperatures."""
    hottest: float = 0.03
    """The first temperature, as a share of F for each batch: enough to add or drop one."""
    warm: float = 0.002
    """The first for rounded sizes, which should keep their basin."""
    coldest: float = 4e-6
    """The last temperature."""
    frozen_levels: int = 4
    """It ends once no chain's cost has changed at so many temperatures in a row."""
    negligible_change: float = 3e-5
    """A smaller relative change counts as none."""
    lowest_price: float = 0.3
    """The price of a unit of tardiness, in units of the cost of holding all parts that long."""
    highest_price: float = 100.0
    """Beyond this, a chain that cannot be on time would take no move uphill."""
    on_time_share: float = 0.4
    """A chain's price rises if it spends a smaller share of its moves on time, and else falls."""
    price_step: float = 1.6
    """The factor by which it does so."""

    # Which plans the model solves
    proposals: int = 6
    """The most plans from one annealing that the model solves."""
    proposal_operations: int = 900
    """Fewer are solved once their models have had this many operations."""
    proposal_margin: float = 0.02
    """A plan is solved if its simulated F is within this share of the incumbent's."""
    same_basin: float = 0.03
    """Plans whose sizes differ by a smaller share of the parts would lead to one solution."""
    sequence_patience: int = 40
    """Under an edit, the sequences solved in a row without improvement: a few for each move."""
    late_price: float = 3.0
    """The price of tardiness, as above, when late plans are ranked among the others."""

    # Whole parts
    rounding_effort: float = 0.5
    """The annealing of rounded sizes, as a share of the effort for one order."""
    rounded_chains: int = 4
    """The most chains in it."""
    neighbours: int = 300
    """Random moves from the best whole sizes, which find the runners-up for the model to time."""
    whole_proposals: int = 8
    """The most whole sizes that the model times, beside the plain roundings."""
    plain_roundings: int = 3
    """Under an edit, how many roundings of each optimum with fractions the model times."""
    tangents: int = 3
    """If the edit does not admit them, how many roundings that mind it are tried."""
    rounding_share: float = 0.3
    """Those roundings may take this share of the work that the search with fractions took."""
    rounded_counts: int = 5
    """Under an edit, how many N in a row are rounded without improvement."""
    most_rounded_counts: int = 60
    """And how many, while none has given a schedule. An edit may suit only a few N."""
    node_operations: int = 3000
    """Under an edit, Bonmin's nodes for one N, times the operations of its model."""
    unfinished_searches: int = 2
    """It is not run for further N once it has used them up so often."""
    fewest_nodes: int = 2
    """It is not run if it would get fewer nodes than this for each batch."""

    # Branch-and-bound solvers, and shares of a time limit
    branched_counts: int = 3
    """With `auto`, a branch-and-bound solver is run on this many of the best N."""
    solves_in_a_walk: int = 4
    """Where an edit's integers make each solve branch, so many share the time that is left."""
    default_share: float = 0.5
    """The share of a time limit for the default search, before such a solver."""
    annealing_share: float = 0.6
    """That for an annealing, of the time that is left when it starts."""
    fractions_share: float = 0.75
    """That for the search with fractions, where parts are whole."""
    grace_seconds: float = 5.0
    """After Ctrl-C, the time to make a checked schedule of the best plan so far."""


TUNING = Tuning()
