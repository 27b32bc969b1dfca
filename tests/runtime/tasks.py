"""Tasks for the tests' workers, in a module that is quick to import."""

import os
import time

from simlot import InputError
from simlot.runtime.budget import discount


def compile_for(seconds):
    discount(seconds)


def remaining(budget):
    return budget.remaining


def refuse(message):
    raise InputError(message)


def square_or_signal(task):
    number, caller, pid, signal = task
    if pid and os.getpid() != caller:
        os.kill(pid, signal)
        time.sleep(60)
    return number**2
