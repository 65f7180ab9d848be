import math

import numpy as np
import pytest

from mwegpu.expressions import association


def test_table_1_of_the_paper():
    counts, joint = np.array([22, 17, 2, 53]), np.array([19, 11, 2, 32])
    assert association.dice(joint, 46, counts).round(2).tolist() == [0.56, 0.35, 0.08, 0.65]


def test_association_measures():
    table = np.array([[10, 10], [20, 960]])
    expected = np.outer(table.sum(1), table.sum(0)) / 1000
    counts = (np.array([10]), 20, 30, 1000)
    assert association.log_likelihood_ratio(*counts) == pytest.approx(2 * (table * np.log(table / expected)).sum())
    assert association.chi_square(*counts) == pytest.approx(((table - expected) ** 2 / expected).sum())
    assert association.mutual_information(*counts) == pytest.approx(math.log2(10 / 0.6))
    assert association.t_score(*counts) == pytest.approx(9.4 / math.sqrt(10))
    assert association.log_dice(*counts) == pytest.approx(14 + math.log2(0.4))
