"""Repeated samples earn a warning, and a digitiser's steps do not."""

import numpy as np
import pytest

import exact
from exact.measured.repeats import check_repeats
from tests.measured import drawn

pytestmark = pytest.mark.filterwarnings("error::exact.ExactWarning")

COUNT = 6000
RNG = np.random.default_rng(0)
ORDER, PICKED = np.arange(COUNT), RNG.integers(0, COUNT, COUNT)


@pytest.fixture(params=["random phases", "six angles"])
def samples(request):
    rng = np.random.default_rng(1)
    theta = rng.uniform(0, 6, COUNT) if "random" in request.param else ORDER // 1000 * 0.5
    return theta, drawn.homodyne(1, theta, rng)


def digitised(x, step=0.03):
    return np.round(x / step) * step


@pytest.mark.parametrize("step", [1.5, 0.3, 0.03, 0.003, 0.0003])
def test_a_digitiser_is_no_repeat(samples, step):
    theta, x = samples[0], digitised(samples[1], step)
    check_repeats(theta, x)
    check_repeats(theta, x.astype(np.float32).astype(float))
    check_repeats(theta[np.argsort(x)], np.sort(x))
    check_repeats(theta, x - RNG.normal(0, 0.01, 10)[ORDER // 600])  # each block has its own zero


@pytest.mark.parametrize("spelling", ["%.2g", "%.3g", "%.2f"])
def test_short_decimals_are_no_repeat(samples, spelling):
    check_repeats(samples[0], np.array([float(spelling % x) for x in samples[1]]))


REPEATS = {
    "all twice": (lambda t, x: (np.tile(t, 2), np.tile(x, 2)), "50%"),
    "a stale buffer": (lambda t, x: (t, digitised(x)[ORDER % 4500]), "2[45]%"),
    "held": (lambda t, x: (t, digitised(x)[ORDER // 2]), "(4[789]|50)%"),
    "resampled": (lambda t, x: (t[PICKED], x[PICKED]), r"3\d%"),
    "dropouts": (lambda t, x: (t, digitised(x) * (PICKED % 5 > 0)), r"1\d%"),
}


@pytest.mark.parametrize("name", REPEATS)
def test_repeats_are_counted(samples, name):
    change, share = REPEATS[name]
    with pytest.warns(exact.ExactWarning, match=f"^{share} of the samples repeat"):
        check_repeats(*change(*samples))
