"""Reduces an explicit formula to what a person would write. Each rewriting is an identity, and the shortest result wins."""
