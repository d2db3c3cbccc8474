"""Child processes: hard stops, interrupts, subtasks and executors."""

import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import flint
import pytest

from harvestproofs.kernel.errors import InputError
from harvestproofs.running.children import Stopped, pack, run
from harvestproofs.running.executors import open_pool, run_all


def endless_flint_call():
    flint.fmpz((2**521 - 1) * (2**607 - 1)).factor()


def refuse():
    raise InputError("no", "a + b", 2)


def squares(count, executor):
    return list(executor.map(pow, range(count), [2] * count))


def until_interrupted(progress):
    try:
        while True:
            progress(0.5)
            time.sleep(0.01)
    except KeyboardInterrupt:
        return "the part so far"


def first_of_two(executor):
    executor.submit(time.sleep, 3600)
    return executor.submit(abs, -1).result()


def held_until(flag):
    Path(f"{flag}.{os.getpid()}").touch()
    while not Path(flag).exists():
        time.sleep(0.02)
    return "done"


def two_held(flag, executor):
    return list(executor.map(held_until, [flag] * 2))


def test_a_flint_call_is_stopped_from_a_thread_and_the_next_task_runs():
    with ThreadPoolExecutor(1) as thread, pytest.raises(Stopped, match="time ran out"):
        thread.submit(run, pack(endless_flint_call), 0.3).result()
    assert run(pack(pow, 2, 10), 60) == 1024


def test_bad_input_keeps_its_place():
    with pytest.raises(InputError) as caught:
        run(pack(refuse), 60)
    assert str(caught.value) == "no\n  a + b\n    ^"


@pytest.mark.parametrize(
    ("task", "cause"), [(pack(os._exit, 9), "status 9"), (pack(divmod, 1, 0), "ZeroDivisionError")]
)
def test_a_failure_in_the_child_is_reported(task, cause):
    with pytest.raises(Stopped, match=cause):
        run(task, 60)


def test_a_stray_print_does_not_corrupt_the_result():
    assert run(pack(print, "noise", flush=True), 60) is None


def test_an_interrupt_can_keep_the_work_done():
    sent = []

    def interrupt_once(share):
        if share and not sent:
            sent.append(share)
            raise KeyboardInterrupt

    assert run(pack(until_interrupted), 60, progress=interrupt_once, keep_on_interrupt=True) == "the part so far"


def test_subtasks_run_on_local_processes_and_on_the_callers_executor():
    with open_pool(2) as pool:
        assert run(pack(squares, 5), 60, pool=pool) == [0, 1, 4, 9, 16]
    with ProcessPoolExecutor(1, get_context("spawn")) as executor, open_pool(1, executor) as pool:
        assert run(pack(squares, 3), 60, pool=pool) == [0, 1, 4]


def test_abandoned_subtasks_do_not_hold_up_the_end():
    with open_pool(2) as pool:
        assert run(pack(first_of_two), None, pool=pool) == 1


def test_one_failed_task_leaves_the_others():
    with open_pool(2) as pool:
        results = dict(run_all(pool, [(pack(refuse), 60), (pack(time.sleep, 3600), 0.2), (pack(abs, -3), 60)], id))
    assert [type(results[i]) for i in range(3)] == [InputError, Stopped, int]


def test_a_cluster_finishes_the_work_of_a_worker_that_is_stopped_midway(tmp_path):
    distributed = pytest.importorskip("distributed")
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    flag, stopped = tmp_path / "go", []
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **loopback) as cluster,
        distributed.Client(cluster) as client,
    ):
        process_ids = client.run(os.getpid)

        def stop_one_worker():
            deadline = time.monotonic() + 120
            while not list(tmp_path.glob("go.*")) and time.monotonic() < deadline:
                time.sleep(0.05)
            stopped.append(next(worker for worker, tasks in client.processing().items() if tasks))
            os.kill(process_ids[stopped[0]], signal.SIGTERM)
            while stopped[0] in client.nthreads() and time.monotonic() < deadline:
                time.sleep(0.05)
            flag.touch()

        threading.Thread(target=stop_one_worker, daemon=True).start()
        with open_pool(1, client) as pool:
            assert run(pack(two_held, str(flag)), 180, pool=pool) == ["done", "done"]
        assert stopped[0] not in client.nthreads()
