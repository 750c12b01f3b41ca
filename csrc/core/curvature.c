/* The Hessian: the objective's own, or else by differences of its gradient.
 *
 * On a ridge its eigenvalues differ by a factor of 1e10 or more, and differences along the axes
 * would lose the small ones. So they are taken along the previous eigenvectors, each with a step
 * to suit its stiffness. Under constraints it is the Hessian of the Lagrangian, along them.
 */
#include <string.h>

#include "search.h"

#define DIFFERENCE 1e-5

static void lagrangian_gradient(const lf_problem *problem, const lf_point *point,
                                const double *multipliers, const double *step, double *out)
{
    for (int j = 0; j < problem->objective.n_params; j++) {
        out[j] = point->gradient[j];
        for (int c = 0; c < problem->n_constraints; c++) out[j] -= multipliers[c] * point->normals[c][j];
        out[j] *= step[j];
    }
}

/* Replaces the old directions by a basis of the free ones at this point that is close to them. */
static void carry_directions(const lf_problem *problem, const lf_point *point, lf_curvature *c)
{
    lf_vector basis[LF_MAX_PARAMS], step, vector, stiffness;
    int m = problem->objective.n_params, size = 0;
    for (int j = 0; j < m; j++) step[j] = lf_step_length(problem->axes + j, point->u[j]);
    for (int j = 0; j < m; j++) {
        if (problem->axes[j].low != problem->axes[j].high) continue;
        for (int i = 0; i < m; i++) vector[i] = i == j;
        size = lf_append_orthonormal(basis, size, vector, m);
    }
    for (int k = 0; k < problem->n_constraints; k++) {
        for (int i = 0; i < m; i++) vector[i] = point->normals[k][i] * step[i];
        size = lf_append_orthonormal(basis, size, vector, m);
    }
    int barred = size;
    for (int k = 0; k < c->size + m && size < m; k++) {
        for (int i = 0; i < m; i++)
            vector[i] = k < c->size ? c->direction[k][i] * c->step[i] / step[i] : i == k - c->size;
        stiffness[size - barred] = k < c->size ? c->curvature[k] : 1e2 * problem->objective.size;
        size = lf_append_orthonormal(basis, size, vector, m);
    }
    c->size = size - barred;
    memcpy(c->step, step, (size_t)m * sizeof *step);
    for (int k = 0; k < c->size; k++) {
        c->curvature[k] = stiffness[k];
        memcpy(c->direction[k], basis[barred + k], (size_t)m * sizeof *step);
    }
}

/* The objective's Hessian on the axes of the search, along the directions of `c`. */
static void given_curvature(const lf_problem *problem, const lf_point *point, const lf_curvature *c,
                            lf_vector *matrix)
{
    lf_vector hessian[LF_MAX_PARAMS], params, slopes, turned;
    int m = problem->objective.n_params;
    lf_to_params(problem, point->u, params, slopes);
    problem->objective.hessian(problem->objective.data, params, hessian);
    for (int i = 0; i < m; i++) {
        const lf_axis *axis = problem->axes + i;
        /* The second derivative of a parameter along its axis, over the first */
        double bend = axis->floor == -INFINITY ? 0 : axis->cap == INFINITY ? 1 : -tanh(point->u[i] / 2);
        for (int j = 0; j < m; j++)
            hessian[i][j] = (hessian[i][j] * slopes[i] * slopes[j] + (i == j) * bend * point->gradient[i]) *
                            c->step[i] * c->step[j];
    }
    for (int k = 0; k < c->size; k++) {
        for (int i = 0; i < m; i++) turned[i] = lf_inner(hessian[i], c->direction[k], m);
        for (int l = 0; l < c->size; l++) matrix[k][l] = lf_inner(turned, c->direction[l], m);
    }
}

static int differenced_curvature(const lf_problem *problem, const lf_point *point,
                                 const lf_curvature *c, lf_vector *matrix)
{
    lf_vector here, there;
    double multipliers[LF_MAX_CONSTRAINTS];
    int m = problem->objective.n_params;
    lf_point probe;
    lf_multipliers(problem, point, multipliers);
    lagrangian_gradient(problem, point, multipliers, c->step, here);
    for (int k = 0; k < c->size; k++) {
        double h = DIFFERENCE / sqrt(1 + fabs(c->curvature[k]) / problem->objective.size);
        for (int side = 0;; side++, h = -h) {
            if (side == 2) return 0;
            for (int j = 0; j < m; j++) probe.u[j] = point->u[j] + h * c->direction[k][j] * c->step[j];
            if (lf_measure(problem, &probe)) break;
        }
        lagrangian_gradient(problem, &probe, multipliers, c->step, there);
        for (int j = 0; j < m; j++) there[j] = (there[j] - here[j]) / h;
        /* A shared entry comes from the stiffer direction, whose difference is the cleaner. */
        for (int l = 0; l <= k; l++) matrix[k][l] = matrix[l][k] = lf_inner(there, c->direction[l], m);
    }
    return 1;
}

int lf_find_curvature(const lf_problem *problem, const lf_point *point, lf_curvature *c)
{
    lf_vector matrix[LF_MAX_PARAMS];
    carry_directions(problem, point, c);
    if (problem->objective.hessian && !problem->n_constraints) given_curvature(problem, point, c, matrix);
    else if (!differenced_curvature(problem, point, c, matrix)) return 0;
    lf_eigen(matrix, c->size, c->curvature, c->direction, problem->objective.n_params);
    return 1;
}

/* The same Hessian, in the directions that leave the `held` axes where they are. */
void lf_restrict(const lf_curvature *whole, const int *held, int m, lf_curvature *part)
{
    lf_vector basis[LF_MAX_PARAMS], matrix[LF_MAX_PARAMS], vector;
    int n = whole->size, size = 0;
    for (int j = 0; j < m; j++) {
        if (!held[j]) continue;
        for (int k = 0; k < n; k++) vector[k] = whole->direction[k][j];
        size = lf_append_orthonormal(basis, size, vector, n);
    }
    int barred = size;
    for (int l = 0; l < n; l++) {
        for (int k = 0; k < n; k++) vector[k] = k == l;
        size = lf_append_orthonormal(basis, size, vector, n);
    }
    part->size = size - barred;
    memcpy(part->step, whole->step, (size_t)m * sizeof(double));
    for (int a = 0; a < part->size; a++) {
        const double *mix = basis[barred + a];
        for (int k = 0; k < n; k++) vector[k] = mix[k] * whole->curvature[k];
        for (int b = 0; b < part->size; b++) matrix[a][b] = lf_inner(vector, basis[barred + b], n);
        for (int j = 0; j < m; j++) {
            double sum = 0;
            for (int k = 0; k < n; k++) sum += mix[k] * whole->direction[k][j];
            part->direction[a][j] = held[j] ? 0 : sum;
        }
    }
    lf_eigen(matrix, part->size, part->curvature, part->direction, m);
}
