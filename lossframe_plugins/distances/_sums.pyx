# cython: boundscheck=False, wraparound=False
"""The sums over the steps of an empirical distribution that the distances are made of."""

from libc.math cimport fabs


def add_steps(const double[::1] survival, double before, double left_out,
              const double[:, ::1] tails, double[::1] sums):
    cdef Py_ssize_t i
    cdef double after, jump, gap, largest = sums[0], squares = 0, mean = 0, upper = 0, lower = 0
    if tails.shape[0] != 3 or tails.shape[1] != survival.shape[0] or sums.shape[0] != 5:
        raise ValueError("the arrays do not match")
    with nogil:
        for i in range(survival.shape[0]):
            after = survival[i]
            jump = before - after
            gap = fabs(tails[0, i] - 1 + (before + after) / 2)
            largest = gap + jump / 2 if gap + jump / 2 > largest else largest
            squares += jump * (gap * gap + jump * jump / 12)
            mean += jump * tails[0, i]
            upper -= jump * (before + after) * tails[2, i]
            lower -= jump * (2 * (1 - left_out) - before - after) * tails[1, i]
            before = after
    sums[0] = largest
    sums[1] += squares
    sums[2] += mean
    sums[3] += upper
    sums[4] += lower
