import numpy as np

from benchmarks import doubt
from benchmarks.generated import generated
from taxocomp import Taxonomy, load_model
from taxocomp.arrays import sigmoid
from taxocomp.curation.hearings import DOUBT


def test_the_fit_finds_known_weights_for_one_slip_in_ten():
    rng = np.random.default_rng(0)
    is_slip = np.arange(20_000) % 2 == 0
    signs = np.column_stack([np.ones(len(is_slip)), rng.normal(2 * is_slip, 1)])
    np.testing.assert_allclose(doubt.fitted(signs, is_slip), [np.log(1 / 9) - 2, 2], atol=0.1)


def test_moved_terms_are_the_more_doubted():
    taxonomy, rng = Taxonomy.of(generated(300)), np.random.default_rng(0)
    signs, is_slip = doubt.examples(taxonomy, load_model(encoder="none"), rng)
    doubts = sigmoid(signs @ list(DOUBT.values()))
    assert doubts[is_slip].mean() > 2 * doubts[~is_slip].mean()
