"""Work for a child process, which must be able to import it."""

import os
from threading import Event


def describe(budget, found):
    os.write(1, b"noise from a library\n")
    found((os.getpid(), budget.seed, budget.threads))


def hang(budget, found):
    found(os.getpid())
    Event().wait()


def fail(budget, found):
    raise ArithmeticError("no good")


def die(budget, found):
    os._exit(1)
