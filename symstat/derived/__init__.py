"""What is made from a family's quantities, for every kind: own quantities, extremes, derivatives and combinations."""
