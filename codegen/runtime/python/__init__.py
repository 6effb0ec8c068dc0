"""The Python side of an evaluator. A generated package carries this folder as it is, so it needs NumPy alone."""
