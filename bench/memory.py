"""A process's own peak memory. `ru_maxrss` will not do: a child inherits its parent's."""

import re
from pathlib import Path


def peak_megabytes() -> int:
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    assert peak, "this needs Linux"
    return int(peak[1]) >> 10
