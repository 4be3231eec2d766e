"""Threads, forks, Ctrl-C, and the worker's lifetime."""

import concurrent.futures
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from pathlib import Path

import numpy as np

import fenchel
from support import Case

PATIENCE = 60  # seconds, for what should take a fraction of one
LENT = 200_000  # values in a result that is large enough to be lent

# A call that goes on for minutes. It prints when it has begun.
ENDLESS = """
import os, sys, numpy, fenchel
def endless(progress=None):
    f = numpy.random.default_rng(1).normal(size=(300, 300))
    fenchel.fit(f, tol=1e-15, max_iter=10**9, backend=fenchel.Backend("cpu", 1), progress=progress)
"""


def level(k):
    """Is k, by a call through shared memory."""
    f = np.full(20_000, k + 1.0)
    f[[0, -1]] = k
    return float(fenchel.envelope(f).values.max())


def on_plan(plan):
    return plan.conjugate([0, 0]).tolist()


def children(pid):
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for listed in lists for child in listed.read_text().split()]


def running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")")[1].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


class Concurrency(Case):
    def test_threads(self):
        plan = fenchel.Plan([0, 1], [0, 1, 2])
        with concurrent.futures.ThreadPoolExecutor(12) as pool:
            self.assertEqual(list(pool.map(level, range(60))), list(range(60)))
            self.assertEqual(list(pool.map(on_plan, [plan] * 30)), [[0, 1, 2]] * 30)

    def test_a_result_stays_while_any_view_of_it_does(self):
        kept = {}
        for k in range(16):
            kept[k] = memoryview(fenchel.envelope(np.full(LENT * (1 + 3 * (k % 2)), k)).values[::2])
            if k % 3:
                del kept[k]
            if k == 9:
                fenchel.close()
        for k, view in kept.items():
            self.assertTrue((np.asarray(view) == k).all())

    def test_a_callback_may_call_and_its_error_stops_the_work(self):
        plan = fenchel.Plan([0, 1], [0, 1, 2])

        def progress(step):
            raise LookupError(level(3) + on_plan(plan)[-1])

        self.assertRaisesRegex(LookupError, "5", fenchel.conjugate, np.eye(3), progress=progress)
        self.assertEqual(level(4), 4)

    @unittest.skipUnless(hasattr(os, "fork"), "needs fork")
    def test_fork_after_use_and_during_another_threads_call(self):
        plan, inside, leave = fenchel.Plan([0, 1], [0, 1, 2]), threading.Event(), threading.Event()
        before = fenchel.envelope(np.zeros(LENT)).values[1:]

        def hold(step):
            inside.set()
            leave.wait(PATIENCE)

        def child():
            changed.wait(PATIENCE)
            saw_parent = before.any()
            before[:] = 7
            sys.exit(bool(saw_parent) or on_plan(plan) != [0, 1, 2] or level(5) != 5)

        holder = threading.Thread(target=lambda: fenchel.moreau(np.eye(3), progress=hold))
        holder.start()
        self.assertTrue(inside.wait(PATIENCE))
        fork = multiprocessing.get_context("fork")
        changed = fork.Event()
        process = fork.Process(target=child, daemon=True)
        process.start()
        before[:] = 3
        changed.set()
        process.join(PATIENCE)
        leave.set()
        holder.join()
        self.assertEqual(process.exitcode, 0)
        self.assertTrue((before == 3).all())
        with fork.Pool(2) as pool:
            self.assertEqual(pool.map_async(level, range(8)).get(PATIENCE), list(range(8)))
        self.assertEqual((on_plan(plan), level(6)), ([0, 1, 2], 6))


@unittest.skipUnless(os.path.exists(f"/proc/self/task/{os.getpid()}/children"), "needs Linux's list of children")
class Lifetime(Case):
    def start(self, program):
        """Runs a Python until it prints a line, and returns it with its children."""
        command = [sys.executable, "-c", ENDLESS + program]
        python = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.addCleanup(python.__exit__, None, None, None)
        self.addCleanup(python.kill)
        self.assertEqual(python.stdout.readline(), b"begun\n")
        return python, children(python.pid)

    def await_end(self, pid):
        deadline = time.monotonic() + PATIENCE
        while running(pid) and time.monotonic() < deadline:
            time.sleep(0.02)
        self.assertFalse(running(pid))

    def test_ctrl_c_stops_the_work_and_the_next_call_runs(self):
        python, (worker,) = self.start("""
import signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
begun = threading.Event()
threading.Thread(target=lambda: (begun.wait(), print("begun", flush=True)), daemon=True).start()  # it needs the GIL
try:
    endless(lambda step: begun.set())
except KeyboardInterrupt:
    print(fenchel.envelope([0, 2, 0]).values.max(), flush=True)
    sys.stdin.read()
""")
        python.send_signal(signal.SIGINT)
        self.assertEqual(python.stdout.readline(), b"0.0\n")
        self.assertFalse(running(worker))

    def test_a_busy_worker_ends_with_a_killed_interpreter(self):
        python, (worker,) = self.start("endless(lambda step: (print('begun', flush=True), sys.stdin.read()))")
        python.kill()
        self.await_end(worker)

    def test_an_idle_worker_ends_though_a_fork_holds_its_pipe(self):
        python, (worker, _) = self.start("""
import ctypes
fenchel.envelope([0, 2, 0])
if ctypes.PyDLL(None).fork():  # as C code would, without Python's hooks
    print("begun", flush=True)
os.read(0, 1)
os._exit(0)
""")
        python.kill()
        self.await_end(worker)

    def test_under_ulimit_v_memory_is_shared_and_other_files_are_left_alone(self):
        program = f"""
import os, resource, numpy, fenchel
resource.setrlimit(resource.RLIMIT_AS, (1 << 40, resource.getrlimit(resource.RLIMIT_AS)[1]))
os.write(2, b"kept")
os.close(0)  # as a daemon does, which frees the lowest descriptor
assert (fenchel.envelope(numpy.full({LENT}, 3)).values == 3).all()
assert fenchel._pool._workers[0].process._room() > 0
"""
        with tempfile.TemporaryFile() as log:
            status = subprocess.run([sys.executable, "-c", program], stderr=log, timeout=PATIENCE).returncode
            log.seek(0)
            self.assertEqual((status, log.read(1000)), (0, b"kept"))

    def test_a_killed_worker_is_an_error_and_is_replaced(self):
        fenchel.close()
        others = set(children(os.getpid()))

        def kill_worker(step):
            for worker in set(children(os.getpid())) - others:
                os.kill(worker, signal.SIGKILL)

        f = self.random.normal(size=(300, 300))
        self.assertRaisesRegex(RuntimeError, "killed", fenchel.fit, f, tol=1e-15, max_iter=10**9, progress=kill_worker)
        self.assertEqual(level(1), 1)
