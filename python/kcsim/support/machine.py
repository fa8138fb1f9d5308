"""What this process may use: cores, vector instructions and memory."""

import os
import re

from kcsim import _core
from kcsim.support import inputs, limits, memory_caps
from kcsim.support.errors import InputError
from kcsim.support.lazy import psutil

# Kept back under a cap, for threads and for the libraries that will print and save the result.
_RESERVE_BYTES = 2**28


def threads(requested: object = None) -> int:
    if requested is not None:
        return inputs.integer("threads", requested, 1, limits.THREADS)
    cores = _core.available_cores()
    return min(cores, _allotted_cores() or cores)


def backend() -> str:
    """The vector back end in use: the fastest here, unless KCSIM_SIMD names another."""
    available = _core.available_backends()
    name = inputs.choice("KCSIM_SIMD", os.environ.get("KCSIM_SIMD") or available[0], _core.BACKENDS)
    if name not in available:
        raise InputError(
            f"KCSIM_SIMD is {name}, but this processor has only {', '.join(available)}"
        )
    return name


def free_memory() -> int:
    """Bytes that can be taken, given also the limits of a container, a Slurm job or ulimit."""

    capped = (cap.room - min(_RESERVE_BYTES, cap.room // 2) for cap in memory_caps.caps())
    return max(min([psutil.virtual_memory().available, *capped]), 0)


def _allotted_cores() -> int | None:
    """Slurm does not always bind a job to its cores, but it says how many they are."""
    if per_task := _variable("SLURM_CPUS_PER_TASK"):
        return per_task
    if on_node := _variable("SLURM_CPUS_ON_NODE"):
        return max(on_node // _tasks_on_node(), 1)
    return None


def _tasks_on_node() -> int:
    """How many copies of this program srun has started here. It writes 4,4,4,2 as "4(x3),2"."""
    runs = re.findall(r"(\d+)(?:\(x(\d+)\))?", os.environ.get("SLURM_STEP_TASKS_PER_NODE", ""))
    by_node = [int(tasks) for tasks, nodes in runs for _ in range(int(nodes or 1))]
    node = _variable("SLURM_NODEID")
    return max(by_node[node], 1) if node < len(by_node) else 1


def _variable(name: str) -> int:
    text = os.environ.get(name, "").strip()
    return int(text) if text.isdecimal() else 0
