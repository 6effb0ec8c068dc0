"""From a formula to a certified evaluator: staging, Cython, the C runtime, the cache. No mechanics."""
