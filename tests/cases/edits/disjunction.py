from pyomo.gdp import Disjunction


def extend(m):
    # a batch is either small (at most 2) or large (at least 5)
    m.either = Disjunction(m.batches, rule=lambda m, i: [[m.Q[i] <= 2], [m.Q[i] >= 5]])
