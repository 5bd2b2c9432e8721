"""Plain arithmetic, apart from Pyomo: it starts, guides and checks solves, and answers nothing."""
