"""One module for each kind of block, found by its name.

A module has `evaluate(machine, options, operands)`, which returns the results as balls, or None
where this precision cannot decide them. Its twin in C is `codegen/runtime/blocks/<kind>.h`.
"""
