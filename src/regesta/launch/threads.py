"""One library thread a job: the launcher hands out the cores, and sums keep their order."""

import os

_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
SINGLE_THREAD = dict.fromkeys(_VARIABLES, "1")


def limit_threads() -> None:
    """Call before NumPy is imported."""
    os.environ.update(SINGLE_THREAD)
