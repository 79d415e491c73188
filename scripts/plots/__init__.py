"""The panels that plot.py puts together."""
