"""The graph of real operations that the reference and the compiler both read."""
