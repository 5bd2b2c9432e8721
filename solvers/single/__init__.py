"""One N: starts.py picks where to begin, a back end runs, and judge.py checks its point."""
