/* An objective on the axes of the search, within their bounds and on the constraints. */
#include <string.h>

#include "search.h"

#define MOST_PROJECTIONS 40
#define CONSTRAINT_TOLERANCE 1e-9

double lf_from_axis(const lf_axis *axis, double u, double *slope)
{
    if (axis->floor == -INFINITY) return *slope = 1, u;
    if (axis->cap == INFINITY) return axis->floor + (*slope = exp(u));
    double share = 1 / (1 + exp(-u)), span = axis->cap - axis->floor;
    *slope = span * share / (1 + exp(u));
    return axis->floor + span * share;
}

double lf_to_axis(const lf_axis *axis, double parameter)
{
    if (axis->floor == -INFINITY) return parameter;
    if (axis->cap == INFINITY) return log(parameter - axis->floor);
    return log((parameter - axis->floor) / (axis->cap - parameter));
}

double lf_step_length(const lf_axis *axis, double u)
{
    return axis->reach + axis->stretch * fabs(u - axis->centre);
}

static int is_pinned(const lf_axis *axis) { return axis->low == axis->high; }

void lf_to_params(const lf_problem *problem, const double *u, double *params, double *slopes)
{
    for (int j = 0; j < problem->objective.n_params; j++)
        params[j] = lf_from_axis(problem->axes + j, u[j], slopes + j);
}

static int measure_constraints(const lf_problem *problem, lf_point *point, double *misses)
{
    lf_vector params = {0}, slopes;
    int m = problem->objective.n_params;
    if (problem->n_constraints) lf_to_params(problem, point->u, params, slopes);
    for (int c = 0; c < problem->n_constraints; c++) {
        const lf_constraint *constraint = problem->constraints + c;
        double *normal = point->normals[c];
        memset(normal, 0, sizeof(lf_vector));
        misses[c] = constraint->kernel->definition->constraint(
            constraint->kernel, params + constraint->offset, normal + constraint->offset);
        for (int j = 0; j < m; j++) normal[j] = is_pinned(problem->axes + j) ? 0 : normal[j] * slopes[j];
        if (!isfinite(misses[c] + lf_inner(normal, normal, m))) return 0;
    }
    return 1;
}

static int measure_objective(const lf_problem *problem, lf_point *point)
{
    lf_vector params = {0}, slopes;
    int m = problem->objective.n_params;
    lf_to_params(problem, point->u, params, slopes);
    point->value = problem->objective.value(problem->objective.data, params, point->gradient, &point->rounding);
    for (int j = 0; j < m; j++)
        point->gradient[j] = is_pinned(problem->axes + j) ? 0 : point->gradient[j] * slopes[j];
    if (!isfinite(lf_inner(point->gradient, point->gradient, m))) point->value = INFINITY;
    return isfinite(point->value);
}

/* Fills in the point at its u, on the constraints or off them. Returns whether all is finite. */
int lf_measure(const lf_problem *problem, lf_point *point)
{
    double misses[LF_MAX_CONSTRAINTS];
    return measure_constraints(problem, point, misses) && measure_objective(problem, point);
}

/* Each axis's share in a least-squares move: none where it is at a bound. */
static void mobility(const lf_problem *problem, const double *u, double *out)
{
    for (int j = 0; j < problem->objective.n_params; j++) {
        const lf_axis *axis = problem->axes + j;
        double length = lf_step_length(axis, u[j]);
        out[j] = u[j] > axis->low && u[j] < axis->high ? length * length : 0;
    }
}

/* Solves (N W N') y = right, for the normals N and the mobility W, by Gauss-Seidel sweeps.
 * Constraints seldom share a parameter, and then one sweep is exact. */
static void solve_normal_equations(const lf_problem *problem, const lf_point *point,
                                   const double *weights, const double *right, double *y)
{
    int count = problem->n_constraints, m = problem->objective.n_params;
    for (int c = 0; c < count; c++) y[c] = 0;
    for (int sweep = 0; sweep < (count > 1 ? 30 : 1); sweep++)
        for (int c = 0; c < count; c++) {
            double rest = right[c], diagonal = 0;
            for (int d = 0; d < count; d++) {
                double entry = 0;
                for (int j = 0; j < m; j++) entry += point->normals[c][j] * weights[j] * point->normals[d][j];
                if (d == c) diagonal = entry;
                else rest -= entry * y[d];
            }
            y[c] = diagonal > 0 ? rest / diagonal : 0;
        }
}

void lf_multipliers(const lf_problem *problem, const lf_point *point, double *multipliers)
{
    lf_vector weights, pull;
    double right[LF_MAX_CONSTRAINTS];
    int m = problem->objective.n_params;
    mobility(problem, point->u, weights);
    for (int j = 0; j < m; j++) pull[j] = weights[j] * point->gradient[j];
    for (int c = 0; c < problem->n_constraints; c++) right[c] = lf_inner(point->normals[c], pull, m);
    solve_normal_equations(problem, point, weights, right, multipliers);
}

/* Newton's method with the shortest move, halved wherever it fails to come closer. */
static int project(const lf_problem *problem, lf_point *point)
{
    int count = problem->n_constraints, m = problem->objective.n_params;
    double misses[LF_MAX_CONSTRAINTS], y[LF_MAX_CONSTRAINTS], closest = INFINITY;
    lf_vector from, move, weights;
    for (int round = 0; round < MOST_PROJECTIONS; round++) {
        double miss = measure_constraints(problem, point, misses)
                          ? sqrt(lf_inner(misses, misses, count)) : INFINITY;
        if (miss < CONSTRAINT_TOLERANCE) return 1;
        if (miss < closest) {
            double length = 0;
            closest = miss;
            memcpy(from, point->u, sizeof from);
            mobility(problem, from, weights);
            solve_normal_equations(problem, point, weights, misses, y);
            for (int j = 0; j < m; j++) {
                move[j] = 0;
                for (int c = 0; c < count; c++) move[j] -= weights[j] * point->normals[c][j] * y[c];
                if (weights[j] > 0) length += move[j] * move[j] / weights[j];
            }
            if (length == 0) return 0;
            for (int j = 0; length > 1 && j < m; j++) move[j] /= sqrt(length);
        } else {
            if (!round) return 0;
            if (miss < 1e3 * CONSTRAINT_TOLERANCE) return 1; /* as close as rounding allows */
            for (int j = 0; j < m; j++) move[j] /= 4;
        }
        for (int j = 0; j < m; j++)
            point->u[j] = lf_clamp(from[j] + move[j], problem->axes[j].low, problem->axes[j].high);
    }
    return 0;
}

/* Brings u within its bounds and onto the constraints, and fills in the point there. */
int lf_settle(const lf_problem *problem, lf_point *point)
{
    for (int j = 0; j < problem->objective.n_params; j++)
        point->u[j] = lf_clamp(point->u[j], problem->axes[j].low, problem->axes[j].high);
    point->value = INFINITY, point->rounding = 0;
    return (!problem->n_constraints || project(problem, point)) && measure_objective(problem, point);
}
