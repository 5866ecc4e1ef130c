import threading
import time

import numpy as np
import pytest

from bmci.dsp import Ring
from bmci.errors import BmciError


def test_it_behaves_as_a_bounded_queue_that_counts_what_it_refuses():
    rng, ring, queue, offered, refused = np.random.default_rng(0), Ring(37), [], 0, 0
    for count, limit in rng.integers(50, size=(500, 2)):
        block, room = np.arange(offered, offered + count, dtype="i2"), 37 - len(queue)
        forms = block, block.tobytes(), block.astype("f4"), block.tolist(), block.repeat(2)[::2]
        assert ring.write(forms[count % 5]) == min(count, room)
        queue += block[:room].tolist()
        offered, refused = offered + count, refused + max(0, count - room)
        assert (ring.available, ring.dropped) == (len(queue), refused)
        assert ring.written == offered - refused
        assert ring.read(limit).tolist() == queue[:limit]
        del queue[:limit]


def test_read_gives_float32_and_reset_empties():
    ring = Ring(2)
    ring.write([0.5, -2, 3])
    assert ring.read(-1).size == 0
    assert ring.read(1).dtype == np.float32
    ring.reset()
    assert (ring.read().size, ring.written, ring.dropped) == (0, 0, 0)


def test_half_a_sample_is_refused():
    with pytest.raises(BmciError, match="half a sample"):
        Ring(8).write(b"abc")


def test_samples_cross_between_threads_in_order():
    ring, x, received = Ring(5000), np.arange(100_000, dtype="f4"), []

    def produce():
        while ring.written < len(x):
            ring.write(x[ring.written :][:960]) or time.sleep(0.001)

    producer = threading.Thread(target=produce, daemon=True)
    producer.start()
    while producer.is_alive() or ring.available:
        received.append(ring.read())
        time.sleep(0.001)
    np.testing.assert_array_equal(np.concatenate(received), x)


def test_samples_are_scaled_as_they_are_read():
    ring = Ring(4, scale=1 / 32768)
    ring.write(np.int16([-32768, 16384]).tobytes())
    assert ring.read().tolist() == [-1, 0.5]
