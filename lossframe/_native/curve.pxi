# Single figures of a survival curve, which an interval asks of hundreds of them.

from libc cimport math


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
        cdef double target = -math.log1p(-level)
        cdef Py_ssize_t i = max(count_under(self.hazard, self.n, target, False) - 1, 0)
        return self.x[i] * math.exp((target - self.hazard[i]) / self.slope(i))

    def layer(self, double limit, double attachment):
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

    cdef double slope(self, Py_ssize_t i) noexcept:
        if i + 1 == self.n:
            return self.index
        return (self.hazard[i + 1] - self.hazard[i]) / math.log(self.x[i + 1] / self.x[i])

    cdef double piece(self, Py_ssize_t i, double low, double length) noexcept:
        """The area over a stretch that lies in the piece from one knot."""
        cdef double slope = self.slope(i), width = math.log1p(length / low)
        cdef double height = low * math.exp(-self.hazard[i] - slope * math.log(low / self.x[i]))
        if length == INFINITY:
            return height / (slope - 1) if slope > 1 else INFINITY
        cdef double growth = (1 - slope) * width
        return height * width * (math.expm1(min(growth, 709.0)) / growth if growth else 1.0)
