import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from bmci.system.priority import ask_for_real_time

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux is asked")


def on_a_thread(work):
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work).result()


def is_real_time():
    return os.sched_getparam(0).sched_priority > 0


@pytest.mark.parametrize("bequeath", [False, True])
def test_the_answer_is_true_and_holds_for_this_thread_and_only_the_heirs_it_names(bequeath):
    def ask():
        return ask_for_real_time(bequeath=bequeath), is_real_time(), on_a_thread(is_real_time)

    granted, own, heirs = on_a_thread(ask)
    assert (own, heirs) == (granted, granted and bequeath)
    assert not is_real_time()


def test_a_refusal_is_no_error():
    code = """if True:
        import os, resource
        from bmci.system.priority import ask_for_real_time
        resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
        if os.getuid() == 0:
            os.setuid(65534)
        print(ask_for_real_time())"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
