# Single figures of a survival curve, which an interval asks of hundreds of them.


cdef Py_ssize_t count_under(const double *values, Py_ssize_t n, double bound, bint or_equal) noexcept nogil:
    cdef Py_ssize_t low = 0, middle
    while low < n:
        middle = (low + n) // 2
        if values[middle] < bound or (or_equal and values[middle] == bound):
            low = middle + 1
        else:
            n = middle
    return low


@cython.final
cdef class Pieces:
    """The power laws between knots, and the Pareto tail after the last."""

    cdef const double *x
    cdef const double *hazard
    cdef const double *areas
    cdef Py_ssize_t n
    cdef double index
    cdef tuple held

    def __cinit__(self, x, hazard, areas, double index):
        self.n, self.index, self.held = len(x), index, (x, hazard, areas)
        if self.n < 1:
            raise ValueError("a curve needs a knot")
        self.x, self.hazard = numbers(x, self.n), numbers(hazard, self.n)
        self.areas = numbers(areas, self.n - 1)

    def quantile(self, double level):
        return self.at_level(level)

    def layer(self, double limit, double attachment):
        return self.area(limit, attachment)

    cdef double at_level(self, double level) noexcept nogil:
        cdef double target = -math.log1p(-level)
        cdef Py_ssize_t i = max(count_under(self.hazard, self.n, target, False) - 1, 0)
        return self.x[i] * math.exp((target - self.hazard[i]) / self.slope(i))

    cdef double area(self, double limit, double attachment) noexcept nogil:
        cdef double low = max(attachment, self.x[0]), high = attachment + limit
        if high <= self.x[0]:
            return limit
        cdef Py_ssize_t k, i = max(count_under(self.x, self.n, low, True) - 1, 0)
        cdef Py_ssize_t j = count_under(self.x, self.n, high, True) - 1
        if i >= j:
            return low - attachment + self.piece(i, low, limit - (low - attachment))
        cdef double area = self.piece(i, low, self.x[i + 1] - low)
        for k in range(i + 1, j):
            area += self.areas[k]
        return low - attachment + area + self.piece(j, self.x[j], high - self.x[j])

    cdef double slope(self, Py_ssize_t i) noexcept nogil:
        if i + 1 == self.n:
            return self.index
        return (self.hazard[i + 1] - self.hazard[i]) / math.log(self.x[i + 1] / self.x[i])

    cdef double piece(self, Py_ssize_t i, double low, double length) noexcept nogil:
        """The area over a stretch that lies in the piece from one knot."""
        cdef double slope = self.slope(i), width = math.log1p(length / low)
        cdef double height = low * math.exp(-self.hazard[i] - slope * math.log(low / self.x[i]))
        if length == INFINITY:
            return height / (slope - 1) if slope > 1 else INFINITY
        cdef double growth = (1 - slope) * width
        return height * width * (math.expm1(min(growth, 709.0)) / growth if growth else 1.0)


def curve_figures(x, hazards, indices, double level, bint is_tail_mean):
    cdef Py_ssize_t row, i, k, rest, n = len(x), count = len(indices)
    room, out = empty(3 * n), empty(count)
    cdef double *widths = numbers(room, 3 * n)
    cdef double *growths = widths + n
    cdef double *areas = growths + n
    cdef double *found = numbers(out, count)
    cdef const double *table = numbers(hazards, count * n)
    cdef const double *index = numbers(indices, count)
    cdef double growth
    cdef Pieces one = Pieces(x, room[:n], room[2 * n + 1 :], 0)
    one.areas = areas
    with nogil:
        for k in range(n - 1):
            widths[k] = math.log(one.x[k + 1] / one.x[k])
        for row in range(count):
            one.hazard, one.index = table + row * n, index[row]
            found[row] = one.at_level(level)
            if not (is_tail_mean and found[row] < INFINITY):
                continue
            i = min(count_under(one.x, n, found[row], True), n - 1)
            rest = n - 1 - i
            for k in range(i, n - 1):
                areas[k], growths[k] = -one.hazard[k], widths[k] - (one.hazard[k + 1] - one.hazard[k])
            lf_maths.exp(areas + i, areas + i, rest)
            lf_maths.expm1(growths + i, growths + i, rest)
            for k in range(i, n - 1):
                growth = widths[k] - (one.hazard[k + 1] - one.hazard[k])
                areas[k] *= one.x[k] * widths[k] * (growths[k] / growth if growth else 1.0)
            found[row] += one.area(INFINITY, found[row]) / (1 - level)
    return out.tolist()
