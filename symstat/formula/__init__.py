"""What a derivation yields, and the graph that the reference and the evaluator both read."""
