"""From the graph to kernels in doubles."""
