from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from exact.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run `exact` in this process: cli("eval", "dawson", "x=1") gives (status, out, err)."""

    def run(*words):
        return Run(main([str(word) for word in words]), *capsys.readouterr())

    return run
