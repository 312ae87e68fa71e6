"""The `rfauto_bench` fixture. pytest loads this in every run, so it imports nothing more until a test asks."""

from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from rfauto.jobs.testing import BenchFixture


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("rfauto").addoption(
        "--rfauto-bench",
        metavar="FILE",
        help="Run sequences on the bench that this file describes, not a simulated one.",
    )


@pytest.fixture
def rfauto_bench(request: pytest.FixtureRequest, tmp_path: Path) -> "BenchFixture":
    """A bench to run sequences on: `rfauto_bench.run("sequence.yaml")`."""
    from rfauto.jobs.testing import BenchFixture

    chosen = request.config.getoption("--rfauto-bench")
    return BenchFixture(request.config.invocation_params.dir / chosen if chosen else None, tmp_path)
