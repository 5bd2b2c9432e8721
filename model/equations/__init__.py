"""Model 1 in Pyomo.

The symbols are in parameters.py and variables.py, and (16) to (29) in sequence.py and effects.py.
"""
