"""HiGHS in a process of its own, so that a time limit or Ctrl-C ends it at once.

The parent writes one task to the child's input, and reads answers from its output as they improve.
None follows the last one, so an output that ends without it shows that the child died.
"""

import contextlib
import math
import os
import pickle
import subprocess
import sys
from threading import Thread

from simlot.lotsizing.mip.highs import Answer, Task, run
from simlot.runtime.budget import Budget
from simlot.runtime.incidents import report_incident

_CHILD = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def run_apart(task: Task, budget: Budget) -> Answer:
    """The child's last answer, or the best that it had sent when the budget ran out or it died."""
    best, finished = Answer(), False
    words = [sys.executable, "-c", _CHILD, *sys.path]
    pipe = subprocess.PIPE
    try:
        # In its own session, the child does not hear the terminal's Ctrl-C.
        child = subprocess.Popen(words, stdin=pipe, stdout=pipe, start_new_session=True)
    except OSError as error:
        _report(f"could not start ({error})")
        return best

    def converse() -> None:
        nonlocal best, finished
        assert child.stdin and child.stdout
        # Ending the child breaks off either pipe, at any point.
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(task, child.stdin)
            child.stdin.flush()
            while (answer := pickle.load(child.stdout)) is not None:
                best = _better(best, answer)
            finished = True

    listener = Thread(target=converse, daemon=True)
    listener.start()
    try:
        while listener.is_alive() and not budget.expired:
            listener.join(0.02)
        if not (listener.is_alive() or finished or best.optimal or best.infeasible):
            _report(_death(child))
    finally:
        child.kill()
        listener.join()
        with contextlib.suppress(OSError), child:
            pass
    return best


def _death(child: "subprocess.Popen[bytes]") -> str:
    try:
        code = child.wait(5)
    except subprocess.TimeoutExpired:
        return "broke off"
    if code < 0:
        return f"was killed by signal {-code}, perhaps for lack of memory"
    return f"failed with exit status {code}"


def _report(fate: str) -> None:
    report_incident(
        f"the process of the solver HiGHS {fate}, so the plan may cost more than it need; "
        "run again, with more free memory or fewer --jobs"
    )


def _better(old: Answer, new: Answer) -> Answer:
    if new.optimal or new.infeasible:
        return new
    kept = new if new.objective <= old.objective else old
    bound = max(old.bound, new.bound if new.bound < math.inf else -math.inf)
    return kept._replace(bound=min(bound, kept.objective))


def serve() -> None:
    """The child's whole life."""
    # Anything that HiGHS prints must stay out of the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    task = pickle.load(sys.stdin.buffer)
    bound = -math.inf

    def leave_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    def tell(answer: Answer) -> None:
        nonlocal bound
        if answer.values is not None or answer.bound > bound:
            bound = max(bound, answer.bound)
            pickle.dump(answer, answers)
            answers.flush()

    Thread(target=leave_with_parent, daemon=True).start()
    pickle.dump(run(task, Budget(), tell), answers)
    pickle.dump(None, answers)
    answers.close()
