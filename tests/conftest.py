import math
import os

import pytest
from hypothesis import HealthCheck, settings

from phaseplane.engine.solver import warming

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

# No deadline: the first example may be the one that compiles a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Machine code comes by the clock, on a thread. Tests that want it ask, so that the rest repeat.
warming.WORTH_COMPILING = math.inf


@pytest.fixture(autouse=True)
def home(tmp_path_factory):
    """Settings and recovery copies go to a folder of the test's own, in child processes too."""
    folder = tmp_path_factory.getbasetemp() / "homes" / os.urandom(8).hex()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PHASEPLANE_HOME", str(folder))
        yield folder
