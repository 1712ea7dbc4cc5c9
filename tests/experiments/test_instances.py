import numpy as np
import pytest
from scipy import stats

from experiments.errors import InputError
from experiments.instances import Generated, generate, parse_family

FAMILIES = ["dirichlet", "dirichlet:0.01", "loguniform:30", "uniform-p", "near-equal", "ties"]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [1, 2, 40])
def test_instances_are_probability_vectors(family, n):
    for instance in generate(family, n, 0, 10):
        weights = np.array(instance.weights())
        assert weights.shape == (2, n)
        assert weights.min() >= 0
        np.testing.assert_allclose(weights.sum(axis=1), 1, rtol=1e-14)


def test_an_instance_depends_on_its_four_fields_alone():
    def q(*fields):
        return tuple(Generated(*fields).weights()[1])

    assert q("dirichlet", 5, 1, 2) == tuple(list(generate("dirichlet", 5, 1, 9))[2].weights()[1])
    assert q("dirichlet:0.50", 5, 1, 2) == q("dirichlet:.5", 5, 1, 2)
    others = [("dirichlet", 5, 1, 2), ("dirichlet", 5, 2, 1), ("uniform-p", 5, 1, 2)]
    assert len({q(*fields) for fields in others}) == 3


@pytest.mark.parametrize(("family", "a"), [("dirichlet", 1), ("dirichlet:0.3", 0.3)])
def test_a_dirichlet_weight_has_a_beta_law(family, a):
    first = [instance.weights()[0][0] for instance in generate(family, 4, 0, 5000)]
    assert stats.kstest(first, stats.beta(a, 3 * a).cdf).pvalue > 1e-3


def test_families_are_what_they_are_called():
    def weights(family):
        return Generated(family, 300, 0, 0).weights()

    assert 11 < np.ptp(np.log10(weights("loguniform:12")[0])) <= 12
    assert np.ptp(weights("uniform-p")[0]) == 0
    assert 0 < np.abs(np.divide(*weights("near-equal")) - 1).max() < 3e-6
    assert np.equal(*weights("ties")).sum() > 20


@pytest.mark.parametrize(
    "name", ["normal", "loguniform", "ties:2", "dirichlet:0", "dirichlet:nan", "loguniform:999"]
)
def test_a_bad_family_is_named(name):
    with pytest.raises(InputError, match=name):
        parse_family(name)
