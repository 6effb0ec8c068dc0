"""Plots, drawings and the HTML report, for every kind alike."""
