"""One library thread a job: the launcher hands out the cores, and sums keep their order."""

import os


def limit_threads() -> None:
    """Call before NumPy is imported."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"
