"""kind = "torsion": ECw phi'''' - GJ phi'' = m, which is Bernoulli's beam in tension and is solved as that."""
