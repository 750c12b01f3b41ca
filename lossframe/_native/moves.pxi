# Takes claims forward a year at a time, by moves that others made. _claims/development/moves.py
# makes the pools of moves, and says what they mean.

cdef enum:
    ENDS_OPEN = 1  # The two low bits of a move's tag. The rest are the number of its claim.
    HIT_LIMIT = 2
    MOST_TRIES = 64
    NO_MOVE = -1


cdef const int32_t *whole_numbers(array, Py_ssize_t size, Py_ssize_t bound) except? NULL:
    """The data of a contiguous int32 array that the caller keeps alive, all from 0 to a bound."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef const int32_t *data = <const int32_t *>view.buf
    cdef bint fits = view.itemsize == 4 and view.len == size * 4
    PyBuffer_Release(&view)
    if not fits or (size and not 0 <= array.min() <= array.max() <= bound):
        raise ValueError(f"expected {size} int32 values from 0 to {bound}")
    return data


cdef inline uint64_t scrambled(uint64_t z) noexcept nogil:
    """SplitMix64"""
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL
    return z ^ (z >> 31)


@cython.final
cdef class Walker:
    """The pool of a state, an age and a size runs from one of the `bounds` to the next.

    The moves that change a claim come first in their pool, and `changes` counts them.
    """

    cdef const int32_t *bounds
    cdef const int32_t *changes
    cdef const int32_t *tags
    cdef const double *ratios
    cdef Py_ssize_t ages, sizes
    cdef double offset, per_log
    cdef tuple held

    def __cinit__(self, bounds, changes, ratios, tags, Py_ssize_t ages, Py_ssize_t sizes,
                  double offset, double per_log):
        self.held, self.ages, self.sizes = (bounds, changes, ratios, tags), ages, sizes
        self.offset, self.per_log = offset, per_log
        self.bounds = whole_numbers(bounds, 4 * ages * sizes + 1, len(ratios))
        self.changes = whole_numbers(changes, 4 * ages * sizes, len(ratios))
        self.ratios = numbers(ratios, len(ratios))
        self.tags = whole_numbers(tags, len(ratios), 2**31 - 1)

    def walk(self, rows, futures, amounts, is_open, limits, stops, ages, last_ages, uint64_t key):
        """Each of the `rows` in one of the `futures`: its last amount, and 1 if it is still open.

        The other arrays have a figure for each row. A claim that reaches its stop ends as nothing.
        """
        cdef Py_ssize_t i, row, age, pool, size, count = len(rows), starts = len(amounts)
        cdef const int32_t *row_of = whole_numbers(rows, count, starts - 1)
        cdef const int32_t *future = whole_numbers(futures, count, 2**31 - 1)
        cdef const int32_t *first = whole_numbers(ages, starts, self.ages)
        cdef const int32_t *last = whole_numbers(last_ages, starts, self.ages)
        cdef const int32_t *was_open = whole_numbers(is_open, starts, 1)
        cdef const double *start = numbers(amounts, starts)
        cdef const double *limit = numbers(limits, starts)
        cdef const double *stop = numbers(stops, starts)
        ends, statuses = empty(count), empty(count)
        cdef double *end = numbers(ends, count)
        cdef double *status = numbers(statuses, count)
        cdef uint64_t luck = scrambled(key)
        cdef double x
        cdef int32_t move, state
        with nogil:
            for i in range(count):
                row = row_of[i]
                x, state, size = start[row], was_open[row], -1
                for age in range(first[row], last[row]):
                    size = self.size_of(x) if size < 0 else size
                    pool = ((state + 2 * (x >= limit[row])) * self.ages + age) * self.sizes + size
                    move = self.drawn(pool, future[i], x, limit[row], &luck)
                    if move == NO_MOVE:
                        continue
                    state = self.tags[move] & ENDS_OPEN
                    if self.ratios[move] != 1:
                        x, size = min(self.moved(x, move), limit[row]), -1
                    if x >= stop[row]:
                        x = 0
                        break
                end[i], status[i] = x, state
        return ends, statuses

    cdef inline Py_ssize_t size_of(self, double x) noexcept nogil:
        cdef double place = math.log1p(x / self.offset) * self.per_log
        return <Py_ssize_t>place if 0 <= place < self.sizes else self.sizes - 1

    cdef inline double moved(self, double x, int32_t move) noexcept nogil:
        cdef double ratio = self.ratios[move]
        return x * ratio if ratio < 1 else (x + self.offset) * ratio - self.offset

    cdef inline int32_t any_of(self, Py_ssize_t pool, uint64_t *luck) noexcept nogil:
        cdef uint64_t width = self.bounds[pool + 1] - self.bounds[pool]
        luck[0] += 0x9e3779b97f4a7c15ULL
        return self.bounds[pool] + <int32_t>((scrambled(luck[0]) >> 32) * width >> 32)

    cdef inline bint teaches(self, int32_t move, uint64_t future) noexcept nogil:
        """A future learns from one half of the past claims, and the next from the other."""
        cdef uint64_t claim = self.tags[move] >> 2
        return (scrambled((claim << 32) + (future >> 1) + 1) ^ future) & 1

    cdef inline int32_t drawn(self, Py_ssize_t pool, uint64_t future, double x, double limit,
                              uint64_t *luck) noexcept nogil:
        cdef int32_t move = 0, other, tries, first = self.bounds[pool]
        if first >= self.bounds[pool + 1]:
            return NO_MOVE
        if 4 * self.changes[pool] < self.bounds[pool + 1] - first:
            # Closed claims seldom change, so most draws need not look at a move. Each change has
            # twice its chance in the futures that learn from it, and none in the others.
            move = first + (self.any_of(pool, luck) - first) // 2
            if move >= first + self.changes[pool] or not self.teaches(move, future):
                return NO_MOVE
        else:
            for tries in range(MOST_TRIES):
                move = self.any_of(pool, luck)
                if self.teaches(move, future):
                    break
        # A move that a limit cut short was at least as large as it looks, so it gives way to a
        # larger one, as in the product-limit estimate.
        for tries in range(MOST_TRIES):
            if not (self.tags[move] & HIT_LIMIT and self.moved(x, move) < limit):
                break
            other = self.any_of(pool, luck)
            move = other if self.ratios[other] > self.ratios[move] else move
        return move
