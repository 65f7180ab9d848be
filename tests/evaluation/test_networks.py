import numpy as np

from mwegpu.alignment.network import Network
from mwegpu.evaluation.networks import Examples, fit_network


def test_a_network_learns_what_no_line_can_and_survives_its_file():
    features = np.random.default_rng(0).normal(5, 2, (1200, 2)).astype(np.float32)
    labels = (features[:, 0] > 5) != (features[:, 1] > 5)
    fitted = fit_network(["a", "b"], [Examples(features[:600], labels[:600], np.ones(600))], 6, 1e-4)
    logits = Network.parse(fitted.text()).logits({"b": features[600:, 1], "a": features[600:, 0]})
    assert ((logits > 0) == labels[600:]).mean() > 0.9
