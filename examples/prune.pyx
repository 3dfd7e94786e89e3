"""A compiled front end that drives pmukit's tracker without the GIL: cythonize -i prune.pyx"""

from pmukit.kernels.tracker cimport BorrowedTracker, borrow

import numpy as np


def prune(tracker, const int[:] order):
    """Puts a device at each bus of `order`, then takes away, in turn, those that are not needed."""
    cdef BorrowedTracker t = borrow(tracker)
    cdef unsigned char[:] kept = np.zeros(order.shape[0], np.uint8)
    cdef Py_ssize_t k
    with nogil:
        for k in range(order.shape[0]):
            if t.add(t.state, order[k]) < 0:
                raise ValueError("no such bus")
        for k in range(order.shape[0]):
            t.remove(t.state, order[k])
            if t.n_unobserved(t.state) > 0:
                t.add(t.state, order[k])
                kept[k] = 1
    return np.asarray(order)[np.asarray(kept, bool)]


def sees(tracker, int channel_to, int bus):
    """Whether `bus` would be observed with one more current channel, towards `channel_to`."""
    cdef BorrowedTracker t = borrow(tracker)
    if t.see(t.state, channel_to) < 0:
        raise ValueError("no such bus")
    answer = t.is_observed(t.state, bus)
    t.unsee(t.state, channel_to)
    return answer == 1
