"""How the benchmarks take a time."""

import gc
import time
from collections.abc import Callable, Mapping


def race(
    runners: Mapping[str, Callable[[], object]], seconds: float = 2.0, least: int = 3
) -> dict[str, float]:
    """The best time of each. They take turns, so that a busy machine slows all alike."""
    best = dict.fromkeys(runners, float("inf"))
    deadline, rounds = time.perf_counter() + seconds, 0
    while rounds < least or time.perf_counter() < deadline:
        for name, run in runners.items():
            gc.collect(0)
            started = time.perf_counter()
            run()
            best[name] = min(best[name], time.perf_counter() - started)
        rounds += 1
    return best
