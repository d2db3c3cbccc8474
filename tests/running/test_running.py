"""Child processes: hard stops, interrupts, subtasks and executors."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from types import SimpleNamespace

import flint
import pytest

import harvestproofs as hp
from harvestproofs.kernel.errors import InputError
from harvestproofs.running import calls, launching
from harvestproofs.running.calls import pack, run
from harvestproofs.running.executors import open_pool, run_all
from harvestproofs.running.stopping import Overran, Stopped

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs ps, fork, links or process groups")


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


def report_then_hang(report):
    report("first")
    report("second")
    endless_flint_call()


def standard_input():
    import numpy

    return os.read(0, 1), os.path.samestat(os.fstat(0), os.stat(os.devnull)), int(numpy.arange(4).sum())


def keep_after_waiting(flag, executor, progress):
    try:
        return executor.submit(held_until, flag).result()
    except KeyboardInterrupt:
        return "the part so far"


def announce_then_hang(path, is_flint, progress):
    Path(f"{path}.{os.getpid()}").touch()
    endless_flint_call() if is_flint else time.sleep(3600)


def holders(flag):
    return [int(path.suffix[1:]) for path in flag.parent.glob(f"{flag.name}.*")]


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return bool(condition())


def is_gone(process_id):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(process_id)], capture_output=True, text=True).stdout
    return state.strip()[:1] in ("", "Z")


def interrupt_when(condition):
    """A progress callback that stands in for one Ctrl-C."""
    sent = []

    def progress(_):
        if not sent and condition():
            sent.append(True)
            raise KeyboardInterrupt

    return progress


@contextmanager
def script(code, *arguments, **options):
    """With no `__main__` guard."""
    start = f"import os, sys; sys.path[:] = {sys.path!r}\nfrom {__name__} import *\n"
    with subprocess.Popen([sys.executable, "-c", start + code, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(
    params=[
        "threads",
        "processes",
        *(pytest.param(kind, marks=pytest.mark.slow) for kind in ("dask", "dask's executor")),
    ]
)
def callers_executor(request, tmp_path):
    if request.param == "threads":
        with ThreadPoolExecutor(1) as executor:
            yield executor
    elif request.param == "processes":
        with ProcessPoolExecutor(1, get_context("spawn")) as executor:
            yield executor
    else:
        distributed = pytest.importorskip("distributed")
        with (
            distributed.LocalCluster(
                n_workers=1, threads_per_worker=1, local_directory=tmp_path, **LOOPBACK
            ) as cluster,
            distributed.Client(cluster) as client,
        ):
            yield client if request.param == "dask" else client.get_executor(pure=False)


@posix_only
def test_an_interrupt_stops_what_is_running_on_the_callers_executor(callers_executor, tmp_path):
    rows, subtask = tmp_path / "rows", tmp_path / "subtask"
    with pytest.raises(KeyboardInterrupt), open_pool(1, callers_executor) as pool:
        list(run_all(pool, [(pack(held_until, str(rows)), 200)] * 3, interrupt_when(lambda: holders(rows))))
    assert eventually(lambda: all(map(is_gone, holders(rows))))

    with open_pool(1, callers_executor) as pool:
        task, progress = pack(keep_after_waiting, str(subtask)), interrupt_when(lambda: holders(subtask))
        assert run(task, 200, pool=pool, progress=progress, keep_on_interrupt=True) == "the part so far"
    assert eventually(lambda: all(map(is_gone, holders(subtask))))
    assert callers_executor.submit(abs, -2).result() == 2


def test_stopping_a_process_pools_task_leaves_no_file(tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    with ProcessPoolExecutor(1, get_context("spawn")) as executor, open_pool(1, executor) as pool:
        future = pool.submit(pack(held_until, str(tmp_path / "go")), 200)
        assert eventually(lambda: holders(tmp_path / "go"))
    assert str(future.exception()) == "no longer needed" and not list(temporary.iterdir())


@posix_only
def test_ctrl_c_in_a_terminal_keeps_the_work_though_it_also_reaches_a_process_pool(tmp_path):
    text = (
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with ProcessPoolExecutor(2, get_context('fork')) as executor, open_pool(1, executor) as pool:\n"
        "    print(run(pack(keep_after_waiting, sys.argv[1]), 200, pool=pool, progress=id, keep_on_interrupt=True))"
    )
    with script(text, tmp_path / "go", stdout=subprocess.PIPE, text=True, start_new_session=True) as parent:
        assert eventually(lambda: holders(tmp_path / "go"))
        os.killpg(parent.pid, signal.SIGINT)
        assert parent.stdout.read() == "the part so far\n"


@posix_only
@pytest.mark.parametrize("is_flint", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_killed_parent_leaves_no_orphan(tmp_path, is_flint):
    """Inside FLINT only the child's own timer can end it. The parent is kept from acting on the limit first."""
    task = f"pack(announce_then_hang, sys.argv[1], {is_flint})"
    text = f"run({task}, {1 if is_flint else None}, progress=lambda _: time.sleep(3600))"
    with script(text, tmp_path / "go") as parent:
        assert eventually(lambda: holders(tmp_path / "go"))
        parent.kill()
    assert eventually(lambda: is_gone(holders(tmp_path / "go")[0]))


@posix_only
def test_a_fork_of_the_parent_does_not_keep_its_child_alive():
    text = "print(run(pack(os.getpid), 60), flush=True)\nif os.fork() == 0: sys.stdin.read()\nos._exit(0)"
    with script(text, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        child = int(parent.stdout.readline())
        assert eventually(lambda: is_gone(child))


def test_the_standard_input_is_not_the_channel():
    assert run(pack(standard_input), 60) == (b"", True, 6)


def test_a_parent_without_standard_streams():
    text = (
        "os.closerange(0, 3); sys.stdin = sys.stdout = sys.stderr = sys.__stderr__ = None\n"
        "run(pack(print, 'noise', flush=True), 60); os._exit(run(pack(pow, 2, 5), 60))"
    )
    with script(text) as parent:
        assert parent.wait() == 32


def test_a_child_is_in_the_callers_folder_only_during_a_task(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert tmp_path.samefile(run(pack(os.getcwd), 60))
    monkeypatch.setattr(calls, "_working_folder", lambda: None)
    assert not tmp_path.samefile(run(pack(os.getcwd), 60))


def test_reports_outlive_a_killed_task():
    reports = []
    with pytest.raises(Overran):
        run(pack(report_then_hang), 2, report=reports.append)
    assert reports == ["first", "second"]


def test_what_windows_is_asked_for(monkeypatch):
    """Only the request: the flags' values are those of CreateProcess."""
    inheritable = []
    windows = SimpleNamespace(platform="win32", executable="venv/python.exe", _base_executable="base/python.exe")
    monkeypatch.setattr(launching, "sys", windows)
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=lambda descriptor: 100 + descriptor))
    monkeypatch.setattr(os, "set_handle_inheritable", lambda handle, _: inheritable.append(handle), raising=False)
    for name, value in {"STARTUPINFO": dict, "CREATE_NEW_PROCESS_GROUP": 0x200, "CREATE_NO_WINDOW": 0x8000000}.items():
        monkeypatch.setattr(subprocess, name, value, raising=False)
    program, ends, options = launching._for_this_system([5, 6], subprocess.DEVNULL)
    assert program == "base/python.exe" and options.pop("env")["__PYVENV_LAUNCHER__"] == "venv/python.exe"
    assert ends == inheritable == [105, 106]
    assert options == {"startupinfo": {"lpAttributeList": {"handle_list": ends}}, "creationflags": 0x8000200}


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
    assert [type(results[i]) for i in range(3)] == [InputError, Overran, int]


@pytest.mark.slow
def test_a_cluster_finishes_the_work_of_a_worker_that_is_stopped_midway(tmp_path):
    distributed = pytest.importorskip("distributed")
    flag, stopped = tmp_path / "go", []
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **LOOPBACK) as cluster,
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


@posix_only
def test_check_uses_children_with_nothing_but_python_flint(tmp_path):
    hp.prove("x^2 >= 0", output=tmp_path / "c.json")
    for package in (hp, flint):
        shutil.copytree(package.__path__[0], tmp_path / package.__name__, copy_function=os.symlink)
    for libraries in Path(flint.__path__[0]).parent.glob("python_flint*"):
        (tmp_path / libraries.name).symlink_to(libraries)
    command = [sys.executable, "-S", "-m", "harvestproofs", "check", "c.json", "--timeout", "60", "--jobs", "2"]
    # Only the parent can be started without site-packages, but a child takes its import path from the parent.
    assert subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": ""}).returncode == 0
