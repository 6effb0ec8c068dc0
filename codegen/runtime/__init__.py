"""What an evaluator needs when it runs."""
