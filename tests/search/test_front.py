import numpy as np
import pytest
from pymoo.indicators.hv import HV

from cadsat.search.kernel.problem import MOI, MOST_MEASURES, POI
from cadsat.search.kernel.state import Solution
from cadsat.search.pareto.front import CURVE_SIZE, thinned
from cadsat.search.pareto.space import Space


def test_a_thinned_curve_keeps_its_ends_and_nearly_the_most_area():
    """On a straight line, even steps dominate the most. These points crowd at one end."""
    along = np.linspace(0, 1, 3000) ** 2
    measures = np.zeros((len(along), MOST_MEASURES))
    measures[:, MOI], measures[:, POI] = 1 + along, 2 - along
    space = Space((MOI, POI), np.zeros(2))
    kept = space.values(thinned(space, [Solution(None, row, True) for row in measures]))
    assert len(kept) == CURVE_SIZE - 1
    assert kept[[0, -1]].tolist() == [[1, 2], [2, 1]]
    least_loss = 0.5 / (len(kept) - 1)
    assert 0.5 - HV(ref_point=(2, 2))(kept) == pytest.approx(least_loss, rel=0.1)
