"""From kernels and the graph to text."""
