"""Reading what users write: expressions, problem files and their keys."""
