"""One file for each kind of solver. registry.py finds them by name; nothing else knows one."""
