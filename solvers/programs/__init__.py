"""Linear and integer programs that several solvers share, and the way to HiGHS."""
