# The likelihood and the optimiser.

cdef enum:
    MOST_TERMS = 3


@cython.final
cdef class Terms:
    """Weighted points, each set with what it contributes to the negative log-likelihood."""

    cdef lf_term c[MOST_TERMS]
    cdef int count
    cdef double n_claims
    cdef list arrays
    cdef readonly Py_ssize_t size

    def __cinit__(self, double n_claims):
        self.n_claims, self.arrays = n_claims, []

    def add(self, int what, double sign, x, weight, *, logx=None, exposure=None,
            bint ascending=False):
        cdef Py_ssize_t n = len(x)
        if self.count == MOST_TERMS:
            raise ValueError("too many terms")
        self.c[self.count] = lf_term(what, ascending, sign, n, numbers(x, n), numbers(logx, n),
                                     numbers(weight, n), numbers(exposure, n))
        self.arrays.append((x, weight, logx, exposure))
        self.count += 1
        self.size += n


@cython.final
cdef class Optimum:
    """Where a search ended. It carries the values of the pinned parameters to the next one."""

    cdef lf_point point
    cdef lf_curvature curvature
    cdef lf_axis axes[LF_MAX_PARAMS]
    cdef int n_params, outcome
    cdef readonly double gain

    @property
    def nll(self):
        return self.point.nll

    @property
    def rounding(self):
        return self.point.rounding

    @property
    def converged(self):
        return self.outcome == LF_CONVERGED

    @property
    def position(self):
        return [self.point.u[j] for j in range(self.n_params)]

    @property
    def params(self):
        return self.params_at(self.position)

    @property
    def slopes(self):
        cdef double slope
        cdef int j
        out = []
        for j in range(self.n_params):
            lf_from_axis(self.axes + j, self.point.u[j], &slope)
            out.append(slope)
        return out

    @property
    def steps(self):
        return [self.curvature.step[j] for j in range(self.n_params)]

    @property
    def bounds_reached(self):
        return [
            0 if self.axes[j].low == self.axes[j].high
            else (self.axes[j].high - self.point.u[j] < 1e-6) - (self.point.u[j] - self.axes[j].low < 1e-6)
            for j in range(self.n_params)
        ]

    def params_at(self, position):
        cdef double slope
        cdef int j
        return [lf_from_axis(self.axes + j, position[j], &slope) for j in range(self.n_params)]

    def eigen(self, held=None):
        cdef lf_curvature part
        cdef const lf_curvature *c = &self.curvature
        cdef int mask[LF_MAX_PARAMS]
        cdef int j, k, m = self.n_params
        if held is not None:
            for j in range(m):
                mask[j] = held[j]
            lf_restrict(c, mask, m, &part)
            c = &part
        directions = empty((c.size, m))
        cdef double *target = numbers(directions, c.size * m)
        for k in range(c.size):
            memcpy(target + k * m, c.direction[k], m * sizeof(double))
        return [c.curvature[k] for k in range(c.size)], directions


@cython.final
cdef class Search:
    """A kernel with the axes and constraints of its parameters, to be fitted to any Terms."""

    cdef Kernel kernel
    cdef tuple constrained
    cdef lf_axis axes[LF_MAX_PARAMS]
    cdef lf_constraint constraints[LF_MAX_CONSTRAINTS]

    def __cinit__(self, Kernel kernel not None, axes, constraints):
        cdef Kernel part
        self.kernel, self.constrained = kernel, tuple(constraints)
        if len(axes) != kernel.c.n_params:
            raise PluginError(f"The kernel takes {kernel.c.n_params} parameters, not {len(axes)}.")
        if len(self.constrained) > LF_MAX_CONSTRAINTS:
            raise PluginError(f"A family can have at most {LF_MAX_CONSTRAINTS} constraints.")
        for j, (floor, ceiling, low, high, centre, reach, stretch) in enumerate(axes):
            self.axes[j] = lf_axis(floor, ceiling, low, high, centre, reach, stretch)
        for j, (part, offset) in enumerate(self.constrained):
            if not has_constraint(part) or not 0 <= offset <= kernel.c.n_params - part.c.n_params:
                raise PluginError("A constraint does not fit the parameters of its family.")
            self.constraints[j] = lf_constraint(&part.c, offset)

    cdef int pose(self, Terms terms, lf_problem *problem) except -1:
        cdef double *scratch = <double *>malloc((self.kernel.c.n_params + 1) * LF_BATCH * sizeof(double))
        if scratch == NULL:
            raise MemoryError
        problem[0] = lf_problem(&self.kernel.c, &terms.c[0], terms.count, terms.n_claims,
                                &self.axes[0], &self.constraints[0], len(self.constrained), scratch)
        return 0

    cdef Optimum start_at(self, params):
        cdef Optimum start = Optimum.__new__(Optimum)
        cdef double p[LF_MAX_PARAMS]
        cdef int j
        self.kernel.unpack(params, p)
        start.n_params = self.kernel.c.n_params
        for j in range(start.n_params):
            start.axes[j] = self.axes[j]
            start.point.u[j] = lf_to_axis(self.axes + j, p[j])
            if self.axes[j].low == self.axes[j].high:
                start.axes[j].low = start.axes[j].high = start.point.u[j]
        return start

    cdef Optimum resume(self, Optimum last):
        cdef Optimum start = Optimum.__new__(Optimum)
        if last.n_params != self.kernel.c.n_params:
            raise ValueError("the optimum belongs to another search")
        start.point, start.curvature, start.n_params = last.point, last.curvature, last.n_params
        memcpy(start.axes, last.axes, last.n_params * sizeof(lf_axis))
        return start

    cdef int run(self, Terms terms, list optima, double tolerance, int most_steps) except -1:
        """Searches from every one of `optima` in place, releasing the GIL just once."""
        cdef lf_problem problem
        cdef Py_ssize_t i, count = len(optima)
        cdef void **each = <void **>malloc((count + 1) * sizeof(void *))
        if each == NULL:
            raise MemoryError
        problem.scratch = NULL
        try:
            self.pose(terms, &problem)
            for i in range(count):
                each[i] = <void *>optima[i]
            with nogil:
                for i in range(count):
                    problem.axes = (<Optimum>each[i]).axes
                    if most_steps < 0:
                        (<Optimum>each[i]).outcome = lf_polish(
                            &problem, &(<Optimum>each[i]).point, &(<Optimum>each[i]).curvature,
                            tolerance, &(<Optimum>each[i]).gain)
                    else:
                        (<Optimum>each[i]).outcome = lf_minimise(
                            &problem, &(<Optimum>each[i]).point, &(<Optimum>each[i]).curvature,
                            tolerance, most_steps, &(<Optimum>each[i]).gain)
        finally:
            free(each)
            free(problem.scratch)
        return raise_waiting()

    def minimise(self, Terms terms not None, starts, double tolerance, unsigned int most_steps):
        optima = [self.resume(s) if isinstance(s, Optimum) else self.start_at(s) for s in starts]
        self.run(terms, optima, tolerance, most_steps)
        return optima

    def polish(self, Terms terms not None, Optimum last not None, double tolerance):
        optimum = self.resume(last)
        self.run(terms, [optimum], tolerance, -1)
        return optimum

    def pinned_at(self, Terms terms not None, Optimum last not None, position, int axis,
                  double tolerance, unsigned int most_steps):
        cdef Optimum optimum = self.resume(last)
        if not 0 <= axis < last.n_params:
            raise IndexError(axis)
        self.kernel.unpack(position, optimum.point.u)
        optimum.axes[axis].low = optimum.axes[axis].high = optimum.point.u[axis]
        self.run(terms, [optimum], tolerance, most_steps)
        optimum.axes[axis] = last.axes[axis]
        return optimum

    def nll(self, Terms terms not None, starts):
        cdef lf_problem problem
        cdef double rounding
        cdef Py_ssize_t i, count = len(starts), m = self.kernel.c.n_params
        table, out = asarray(starts, dtype=float, order="C"), empty(count)
        cdef double *params = numbers(table, count * m)
        cdef double *target = numbers(out, count)
        self.pose(terms, &problem)
        with nogil:
            for i in range(count):
                target[i] = lf_nll(&problem, params + i * m, NULL, &rounding)
        free(problem.scratch)
        raise_waiting()
        return out
