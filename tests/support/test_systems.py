"""What differs between Windows and the other systems. These run on all of them."""

import ctypes
import signal
import subprocess
import sys
import time

import psutil
import pytest

from dyntest.experiment.time_limits import _calling_every
from dyntest.report.dashboard.screen import windows_key
from dyntest.support.fingerprint import is_users_module
from dyntest.support.processes import Child, cause_of_exit
from dyntest.support.quoting import command_line

PARENT = """
import subprocess, sys, time
print(subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(99)']).pid, flush=True)
time.sleep(99)
"""


def test_a_childs_children_end_with_it(wait_for_end):
    child = Child([sys.executable, "-c", PARENT])
    grandchild = psutil.Process(int(child.output.readline()))
    child.close()
    wait_for_end([grandchild])


def test_they_end_when_their_owner_is_killed(wait_for_end):
    code = f"import sys; from dyntest.support.processes import Child; child = Child([sys.executable, '-c', {PARENT!r}])"
    code += "; print(child.process.pid, int(child.output.readline()), flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as owner:
        family = [psutil.Process(int(word)) for word in owner.stdout.readline().split()]
        owner.kill()
    assert len(family) == 2
    wait_for_end(family)


def test_a_crash_on_windows_is_no_exit():
    assert cause_of_exit(0xC0000005) == ("killed", "crashed with the code 0xC0000005 (access violation).")
    assert cause_of_exit(3)[0] == cause_of_exit(2**32 - 1)[0] == "exited"


def test_without_a_timer_signal_a_thread_interrupts_a_loop(monkeypatch):
    monkeypatch.delattr(signal, "setitimer", raising=False)
    calls, before, deadline = [], signal.getsignal(signal.SIGTERM), time.monotonic() + 60
    with _calling_every(0.01, lambda *_: calls.append(1)):
        while len(calls) < 3 and time.monotonic() < deadline:
            pass
    assert len(calls) >= 3 and signal.getsignal(signal.SIGTERM) == before


@pytest.mark.parametrize(("typed", "key"), [("\xe0K", "\x1b[D"), ("\x00H", "\x1b[A"), ("\x00;", ""), ("H", "H")])
def test_arrow_keys_on_windows(typed, key):
    assert windows_key(iter(typed).__next__) == key


WORDS = ["dyntest", r"edolab:C:\lab\mQSO", "mine.py:f,step=1", "C:\\my lab\\", 'say "hi"', "recall>=0.9", ""]


def test_commands_are_quoted_for_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    expected = r'dyntest edolab:C:\lab\mQSO "mine.py:f,step=1" "C:\my lab\\" "say \"hi\"" "recall>=0.9" ""'
    assert command_line(WORDS) == expected


@pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")
def test_windows_reads_them_back():
    split, count = ctypes.windll.shell32.CommandLineToArgvW, ctypes.c_int()
    split.restype = ctypes.POINTER(ctypes.c_wchar_p)
    assert split(command_line(WORDS), ctypes.byref(count))[: count.value] == WORDS


def test_no_module_of_the_standard_library_counts_as_the_users():
    assert not [name for name in sys.stdlib_module_names & sys.modules.keys() if is_users_module(name)]
