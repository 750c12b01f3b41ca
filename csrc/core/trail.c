/* Most starts lead to one optimum, or down one ridge. A search that comes onto the path of an
 * earlier one, near the floor, would only follow it.
 */
#include "search.h"

enum { VALUE, END, POSITION };

#define BESIDE 0.1 /* in steps */
/* In the objective: fixed, and for each unit of its size */
#define NEAR_FLOOR(size) (2 + 2e-3 * (size))
#define LEVEL_WITH(size) (0.3 + 3e-4 * (size))

static int width_of(const lf_problem *problem) { return POSITION + problem->objective.n_params; }

void lf_mark(lf_trail *trail, const lf_problem *problem, const lf_point *point, double gain)
{
    int width = width_of(problem);
    if (!(gain < NEAR_FLOOR(problem->objective.size))) {
        trail->n_rows = trail->n_closed;
    } else if ((trail->n_rows + 1) * width <= LF_TRAIL_ROOM) {
        double *row = trail->rows + trail->n_rows++ * width;
        row[VALUE] = point->value;
        for (int j = POSITION; j < width; j++) row[j] = point->u[j - POSITION];
    }
}

void lf_close_trail(lf_trail *trail, const lf_problem *problem, const lf_point *end, int is_kept)
{
    if (!is_kept) trail->n_rows = trail->n_closed;
    for (; trail->n_closed < trail->n_rows; trail->n_closed++)
        trail->rows[trail->n_closed * width_of(problem) + END] = end->value;
}

static int is_beside(const lf_problem *problem, const lf_point *point, const double *from, const double *to)
{
    double along = 0, length = 0, distance = 0;
    for (int j = 0; j < problem->objective.n_params; j++) {
        const lf_axis *axis = problem->axes + j;
        double step = lf_step_length(axis, point->u[j]);
        double offset = (point->u[j] - from[j]) / step, stride = (to[j] - from[j]) / step;
        if (axis->low == axis->high && offset != 0) return 0;
        along += offset * stride, length += stride * stride, distance += offset * offset;
    }
    double share = length > 0 ? lf_clamp(along / length, 0, 1) : 0;
    return distance - share * (2 * along - share * length) < BESIDE * BESIDE;
}

int lf_is_on_trail(const lf_trail *trail, const lf_problem *problem, const lf_point *point)
{
    int width = width_of(problem);
    double slack = LEVEL_WITH(problem->objective.size);
    for (int i = 0; i < trail->n_closed; i++) {
        const double *row = trail->rows + i * width;
        const double *next = i + 1 < trail->n_closed && row[width + END] == row[END] ? row + width : row;
        if (point->value >= row[END] && point->value < row[VALUE] + slack && point->value > next[VALUE] - slack &&
            is_beside(problem, point, row + POSITION, next + POSITION))
            return 1;
    }
    return 0;
}
