"""What users hold: problems and solutions, and the analysis behind them."""
