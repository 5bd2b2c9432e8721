"""Model 1 in Pyomo: the symbols in variables.py, and (16) to (29) in sequence.py and effects.py."""
