"""One library thread a job: the launcher hands out the cores, and sums keep their order."""

import os

from regesta.launch.processes import call_glibc

_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# A network's threads sleep while they wait. One that spins keeps the core that its partner needs,
# whenever another process wants a core too.
SINGLE_THREAD = dict.fromkeys(_VARIABLES, "1") | {"OMP_WAIT_POLICY": "PASSIVE"}
DEVICE_VARIABLE = "REGESTA_DEVICE"  # the setting `device`, for the networks of a job
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # of glibc's malloc.h


def limit_threads() -> None:
    """Call before NumPy is imported."""
    os.environ.update(SINGLE_THREAD)


def keep_freed_memory() -> None:
    """Getting large arrays from the system anew for each page or step costs a fifth of the time."""
    for option in (_TRIM_THRESHOLD, _MMAP_THRESHOLD):
        call_glibc("mallopt", option, 1 << 29)
