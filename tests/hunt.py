"""The long hunt for wrong answers: python tests/hunt.py [--first SEED] [--count N] [--compile-every N] [--jobs N]

With --printed it reads the formulas and steps of the random problems instead, and with --examples those of the examples.
"""

import argparse
import collections
import multiprocessing
import signal
import sys
import time
import traceback
import warnings
from functools import partial

from helpers import EXAMPLES, example
from hunting.checks import CYCLE, hunt, solved
from hunting.printed import check_all
from hunting.problems import Dice

SECONDS = 300


EXAMPLE_NAMES = sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def hunt_problem(seed, every):
    hunt(seed, compiled=seed % every == 0)


def read_example(number):
    solution = example(EXAMPLE_NAMES[number])
    check_all(solution, solution.quantities)


def read_problem(seed):
    trial = CYCLE[seed % len(CYCLE)](Dice(seed))
    check_all(solved(trial.keys), list(trial.fields))


def attempt(seed, check):
    def give_up(*_):
        raise TimeoutError(f"no answer in {SECONDS} s")

    warnings.simplefilter("ignore", UserWarning)
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(SECONDS)
    started = time.perf_counter()
    try:
        check(seed)
    except Exception as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        return (
            seed,
            time.perf_counter() - started,
            f"{type(error).__name__} in {where.name}: {str(error)[:700]}",
        )
    finally:
        signal.alarm(0)
    return seed, time.perf_counter() - started, None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for option, default in (("--first", 0), ("--count", 1000), ("--compile-every", 31), ("--jobs", 2)):
        parser.add_argument(option, type=int, default=default)
    for option in ("--printed", "--examples"):
        parser.add_argument(option, action="store_true")
    given, seconds, faults = parser.parse_args(), collections.Counter(), 0
    check = read_problem if given.printed else partial(hunt_problem, every=given.compile_every)
    if given.examples:
        check, given.count = read_example, min(given.count, len(EXAMPLE_NAMES) - given.first)
    with multiprocessing.Pool(given.jobs, maxtasksperchild=50) as pool:
        seeds = range(given.first, given.first + given.count)
        for seed, taken, fault in pool.imap_unordered(partial(attempt, check=check), seeds):
            kind = EXAMPLE_NAMES[seed] if given.examples else CYCLE[seed % len(CYCLE)].__name__
            seconds[kind] += round(taken)
            faults += fault is not None
            if seed % 100 == 99:
                print(f"seed {seed} done", file=sys.stderr, flush=True)
            if fault or taken > 60:
                print(f"seed {seed} ({kind}, {taken:.0f} s): {fault or 'slow'}", flush=True)
    print(f"{given.count} problems, {faults} faults. Seconds by kind: {dict(seconds)}")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
