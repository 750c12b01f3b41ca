# The optimiser.

@cython.final
cdef class Optimum:
    """Where a search ended. It carries the values of the pinned parameters to the next one."""

    cdef lf_point point
    cdef lf_curvature curvature
    cdef lf_axis axes[LF_MAX_PARAMS]
    cdef int n_params, outcome
    cdef readonly double gain

    @property
    def value(self):
        return self.point.value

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
        cdef double slope
        cdef int j
        return [lf_from_axis(self.axes + j, self.point.u[j], &slope) for j in range(self.n_params)]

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

    def moved(self, moves, double size):
        cdef double slope
        cdef Py_ssize_t k, j, m = self.n_params, count = len(moves)
        table = asarray(moves, dtype=float, order="C")
        cdef double *move = numbers(table, count * m)
        return [
            [lf_from_axis(self.axes + j, self.point.u[j] + size * move[k * m + j], &slope) for j in range(m)]
            for k in range(count)
        ]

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
    """The axes and constraints of some parameters, over which any objective is minimised."""

    cdef int n_params
    cdef tuple constrained
    cdef lf_axis axes[LF_MAX_PARAMS]
    cdef lf_constraint constraints[LF_MAX_CONSTRAINTS]

    def __cinit__(self, axes, constraints=()):
        cdef Kernel part
        self.n_params, self.constrained = len(axes), tuple(constraints)
        if self.n_params > LF_MAX_PARAMS or len(self.constrained) > LF_MAX_CONSTRAINTS:
            raise PluginError(
                f"A family can have at most {LF_MAX_PARAMS} parameters and {LF_MAX_CONSTRAINTS} "
                "constraints."
            )
        for j, (floor, cap, low, high, centre, reach, stretch) in enumerate(axes):
            self.axes[j] = lf_axis(floor, cap, low, high, centre, reach, stretch)
        for j, (part, offset) in enumerate(self.constrained):
            if not has_constraint(part) or not 0 <= offset <= self.n_params - part.c.n_params:
                raise PluginError("A constraint does not fit the parameters of its family.")
            self.constraints[j] = lf_constraint(&part.c, offset)

    cdef Optimum start_at(self, params):
        cdef Optimum start = Optimum.__new__(Optimum)
        cdef double p[LF_MAX_PARAMS]
        cdef int j
        unpack(self.n_params, params, p)
        start.n_params = self.n_params
        for j in range(start.n_params):
            start.axes[j] = self.axes[j]
            start.point.u[j] = lf_to_axis(self.axes + j, p[j])
            if self.axes[j].low == self.axes[j].high:
                start.axes[j].low = start.axes[j].high = start.point.u[j]
        return start

    cdef Optimum resume(self, Optimum last):
        cdef Optimum start = Optimum.__new__(Optimum)
        if last.n_params != self.n_params:
            raise ValueError("the optimum belongs to another search")
        start.point, start.curvature, start.n_params = last.point, last.curvature, last.n_params
        memcpy(start.axes, last.axes, last.n_params * sizeof(lf_axis))
        return start

    cdef int run(self, Objective objective, list optima, double tolerance, int most_steps,
                 bint merging=False) except -1:
        """Searches from every one of `optima` in place, releasing the GIL just once."""
        if objective.c.n_params != self.n_params:
            raise PluginError(f"The kernel takes {objective.c.n_params} parameters, not {self.n_params}.")
        cdef lf_problem problem = lf_problem(objective.c, NULL, &self.constraints[0], len(self.constrained))
        cdef Py_ssize_t i, count = len(optima)
        cdef lf_trail trail
        trail.n_rows = trail.n_closed = 0
        cdef void **each = <void **>malloc((count + 1) * sizeof(void *))
        if each == NULL:
            raise MemoryError
        try:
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
                            tolerance, most_steps, &(<Optimum>each[i]).gain, &trail if merging else NULL)
        finally:
            free(each)
        return raise_waiting()

    def minimise(self, Objective objective not None, starts, double tolerance, unsigned int most_steps,
                 bint merging=False):
        optima = [self.resume(s) if isinstance(s, Optimum) else self.start_at(s) for s in starts]
        self.run(objective, optima, tolerance, most_steps, merging)
        return [o for o in optima if (<Optimum>o).outcome != LF_MET]

    def polish(self, Objective objective not None, Optimum last not None, double tolerance):
        optimum = self.resume(last)
        self.run(objective, [optimum], tolerance, -1)
        return optimum

    def pinned_at(self, Objective objective not None, Optimum last not None, position, int axis,
                  double tolerance, unsigned int most_steps):
        cdef Optimum optimum = self.resume(last)
        if not 0 <= axis < last.n_params:
            raise IndexError(axis)
        unpack(self.n_params, position, optimum.point.u)
        optimum.axes[axis].low = optimum.axes[axis].high = optimum.point.u[axis]
        self.run(objective, [optimum], tolerance, most_steps)
        optimum.axes[axis] = last.axes[axis]
        return optimum
