import mpmath
import pytest

from tests.claims.evaluation.reference import DIGITS


@pytest.fixture(autouse=True)
def digits():
    with mpmath.workdps(DIGITS):
        yield
