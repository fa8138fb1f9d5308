"""The local observables that both simulation and theory give, each as the pattern behind it."""

LOCAL_PATTERNS = {
    **{pattern: pattern for pattern in ("1", "0", "11", "10", "00")},
    "cluster 1": "010",
    "cluster 11": "0110",
    "cluster 0": "101",
    "cluster 00": "1001",
    "clusters": "10",
}


def pair_pattern(distance: int) -> str:
    """Two occupied sites `distance` apart."""
    return f"1{'?' * (distance - 1)}1" if distance else "1"


def run_patterns(longest: int) -> dict[tuple[int, int], str]:
    """By value and length, the pattern of a run between two sites of the other value."""
    return {(v, n): f"{1 - v}{str(v) * n}{1 - v}" for v in (0, 1) for n in range(1, longest + 1)}


def tail_patterns(longest: int) -> list[str]:
    """For each value, the patterns of a longer run's start and of its excess sites."""
    return [f"{first}{str(v) * (longest + 1)}" for v in (0, 1) for first in (1 - v, "")]
