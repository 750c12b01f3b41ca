/* The optimiser. It knows an objective only by its value, gradient and, if offered, Hessian. */
#ifndef LF_SEARCH_H
#define LF_SEARCH_H

#include "core.h"

#define LF_MAX_CONSTRAINTS 8

typedef double lf_vector[LF_MAX_PARAMS];

typedef struct {
    const void *data;
    int n_params;
    double size; /* a usual curvature over one step; for a likelihood, the number of claims */
    /* Returns the value, or INFINITY where there is none. Writes a bound on its rounding error,
     * and the gradient unless that is NULL. */
    double (*value)(const void *data, const double *params, double *gradient, double *rounding);
    /* Optional. Without it, and under constraints, the gradient is differenced. */
    void (*hessian)(const void *data, const double *params, lf_vector *hessian);
} lf_objective;

/* A parameter in (floor, cap) is searched as u in [low, high]: its log above a finite floor,
 * its logit between two finite ends, or itself. low == high pins it. One step of the search is
 * measured in units of reach + stretch * |u - centre|. */
typedef struct { double floor, cap, low, high, centre, reach, stretch; } lf_axis;

/* A kernel whose constraint holds on the parameters from `offset` on */
typedef struct { const lf_kernel *kernel; int offset; } lf_constraint;

typedef struct {
    lf_objective objective;
    const lf_axis *axes;
    const lf_constraint *constraints;
    int n_constraints;
} lf_problem;

typedef struct {
    double u[LF_MAX_PARAMS];
    double value;
    double rounding; /* a bound on the rounding error in it */
    double gradient[LF_MAX_PARAMS];
    double normals[LF_MAX_CONSTRAINTS][LF_MAX_PARAMS]; /* gradients of the constraints */
} lf_point;

/* The Hessian's eigenvectors along the constraints, in steps, from the softest to the stiffest */
typedef struct {
    int size;
    lf_vector step; /* the length of one step on each axis */
    lf_vector curvature;
    lf_vector direction[LF_MAX_PARAMS];
} lf_curvature;

enum { LF_CONVERGED, LF_STALLED, LF_OUT_OF_STEPS, LF_INFEASIBLE, LF_MET };

/* The last stretches of earlier searches on one objective. A row is a value, the value at which
 * its search ended, and a position. */
#define LF_TRAIL_ROOM 2048
typedef struct { int n_rows, n_closed; double rows[LF_TRAIL_ROOM]; } lf_trail;

/* trail.c */
void lf_mark(lf_trail *trail, const lf_problem *problem, const lf_point *point, double gain);
void lf_close_trail(lf_trail *trail, const lf_problem *problem, const lf_point *end, int is_kept);
int lf_is_on_trail(const lf_trail *trail, const lf_problem *problem, const lf_point *point);

/* feasible.c */
double lf_from_axis(const lf_axis *axis, double u, double *slope);
double lf_to_axis(const lf_axis *axis, double parameter);
double lf_step_length(const lf_axis *axis, double u);
void lf_to_params(const lf_problem *problem, const double *u, double *params, double *slopes);
int lf_measure(const lf_problem *problem, lf_point *point);
int lf_settle(const lf_problem *problem, lf_point *point);
void lf_multipliers(const lf_problem *problem, const lf_point *point, double *multipliers);

/* linalg.c */
double lf_inner(const double *a, const double *b, int n);
int lf_append_orthonormal(lf_vector *basis, int size, const double *vector, int n);
void lf_eigen(lf_vector *matrix, int size, double *values, lf_vector *vectors, int n);

/* curvature.c */
int lf_find_curvature(const lf_problem *problem, const lf_point *point, lf_curvature *curvature);
void lf_restrict(const lf_curvature *whole, const int *held, int n_params, lf_curvature *part);

/* optimise.c. `curvature` is a guide on entry (size 0 for none), and the Hessian on return.
 * `gain` is what the quadratic model still promises. Given a trail, a search adds to it, or stops
 * where it meets it. */
int lf_minimise(const lf_problem *problem, lf_point *point, lf_curvature *curvature,
                double tolerance, int most_steps, double *gain, lf_trail *trail);
int lf_polish(const lf_problem *problem, lf_point *point, const lf_curvature *curvature,
              double tolerance, double *gain);

#endif
