/* Newton's method in a trust region, within bounds and along constraints.
 *
 * Loss likelihoods have long curved ridges, which a straight step soon leaves. So a step that
 * falls short of its promise is first pulled back onto the ridge.
 */
#include <string.h>

#include "search.h"

/* Radii are in steps. One step changes a log parameter by 1, which no sound start is far beyond. */
#define FIRST_RADIUS 1.0
#define LARGEST_RADIUS 4.0    /* a longer step can leap a whole basin */
#define SMALLEST_RADIUS 1e-11 /* under it, rounding decides which way is down */
#define ON_BOUND 1e-9         /* the room under which an axis counts as at its bound */
#define RADIUS_SLACK 1.05     /* a step need only be about as long as the radius */

/* Shares of its promise that a step achieved. The usual trust-region values, but with a faster
 * growth, since ridges are many steps long. */
#define ON_RIDGE 0.7 /* under it, the step is pulled back; it is over GOOD so that this can pay */
#define GOOD 0.65
#define POOR 0.1
#define GROWTH 2.5
#define SHRINKAGE 3

/* Corrections cost an evaluation each, so one is tried only if it promises this much. */
#define MOST_CORRECTIONS 4
#define OF_SHORTFALL 0.1         /* on a broad ridge */
#define OF_SHORTFALL_NARROW 0.02 /* on a narrow one, where shrinking the radius costs far more */
#define OF_PROMISE_ACROSS 1e-4   /* across a narrow one, to end on its very crest */
#define NARROW 1e4               /* the ratio of curvatures at which a step turns the Hessian */

/* A saddle is probed at 0.3, -0.12, 0.05, ... steps: both sides, ever nearer. */
#define SADDLE_CURVATURE -1e-2 /* anything flatter is within the error of the differences */
#define FIRST_PROBE 0.3
#define NEXT_PROBE -0.4
#define LAST_PROBE 0.005
#define SADDLE_GAIN 1e-7

#define LONGEST_BLIND_STEP 1e-2 /* the quadratic model is exact to rounding over this */
#define MOST_POLISHES 6         /* each at least halves the gain, or the Hessian is wrong */

typedef struct {
    const lf_curvature *model;
    lf_curvature restricted;
    int held[LF_MAX_PARAMS];
    lf_vector move; /* in u */
    double length;  /* in steps */
    double damping;
    double promise;
} plan;

/* Rounding error counts against a point, so that it can never pose as likelihood. */
static double score(const lf_point *point) { return point->value + point->rounding; }

static void slopes_along(const lf_curvature *c, const lf_point *point, int m, double *slopes)
{
    lf_vector scaled;
    for (int j = 0; j < m; j++) scaled[j] = point->gradient[j] * c->step[j];
    for (int k = 0; k < c->size; k++) slopes[k] = lf_inner(scaled, c->direction[k], m);
}

static void to_axes(const lf_curvature *c, const double *amounts, int m, double *move)
{
    for (int j = 0; j < m; j++) {
        double sum = 0;
        for (int k = 0; k < c->size; k++) sum += amounts[k] * c->direction[k][j];
        move[j] = sum * c->step[j];
    }
}

/* The damped Newton step no longer than `radius`. Negative curvature is taken by its size. */
static void damped_step(const lf_point *point, int m, double radius, plan *p)
{
    const lf_curvature *c = p->model;
    lf_vector slopes, amounts;
    slopes_along(c, point, m, slopes);
    p->damping = 1e-30;
    for (int k = 0; k < c->size; k++)
        p->damping = fmax(p->damping, fabs(slopes[k]) / radius - fabs(c->curvature[k]));
    for (int round = 0; round < 20; round++) {
        double squares = 0, rate = 0;
        for (int k = 0; k < c->size; k++) {
            double stiffness = fabs(c->curvature[k]) + p->damping;
            amounts[k] = -slopes[k] / stiffness;
            squares += amounts[k] * amounts[k];
            rate += amounts[k] * amounts[k] / stiffness;
        }
        p->length = sqrt(squares);
        if (p->length <= RADIUS_SLACK * radius) break;
        p->damping += (p->length / radius - 1) * squares / rate;
    }
    p->promise = 0;
    for (int k = 0; k < c->size; k++)
        p->promise -= amounts[k] * (slopes[k] + 0.5 * fabs(c->curvature[k]) * amounts[k]);
    to_axes(c, amounts, m, p->move);
}

/* Holds any axis that the step would push through the bound it is on, and stops at the next. */
static void make_plan(const lf_problem *problem, const lf_point *point,
                      const lf_curvature *curvature, double radius, plan *p)
{
    int m = problem->objective.n_params, *held = memset(p->held, 0, sizeof p->held);
    p->model = curvature;
    for (;;) {
        int blocked = -1;
        damped_step(point, m, radius, p);
        for (int j = 0; j < m; j++) {
            const lf_axis *axis = problem->axes + j;
            double room = p->move[j] < 0 ? point->u[j] - axis->low : axis->high - point->u[j];
            if (!held[j] && axis->low != axis->high && room < ON_BOUND &&
                (blocked < 0 || fabs(p->move[j]) > fabs(p->move[blocked])))
                blocked = j;
        }
        if (blocked < 0) return;
        held[blocked] = 1;
        lf_restrict(curvature, held, m, &p->restricted);
        p->model = &p->restricted;
    }
}

/* Takes the move, or as much of it as the bounds allow, and returns that share. */
static double advance(const lf_problem *problem, const lf_point *from, const double *move,
                      lf_point *to)
{
    int m = problem->objective.n_params;
    double share = 1;
    for (int j = 0; j < m; j++) {
        const lf_axis *axis = problem->axes + j;
        double room = move[j] < 0 ? from->u[j] - axis->low : axis->high - from->u[j];
        if (room >= ON_BOUND && share * fabs(move[j]) > room) share = (1 + 1e-12) * room / fabs(move[j]);
    }
    for (int j = 0; j < m; j++) to->u[j] = from->u[j] + share * move[j];
    lf_settle(problem, to);
    return share;
}

/* One Newton step in the directions from `first` on, if it promises `worthwhile` and goes down. */
static int correct(const lf_problem *problem, const lf_curvature *c, const plan *p, int first,
                   double worthwhile, lf_point *trial)
{
    int m = problem->objective.n_params;
    lf_vector amounts, move;
    lf_point next;
    double promise = 0;
    slopes_along(c, trial, m, amounts);
    for (int k = 0; k < c->size; k++) {
        double slope = k < first ? 0 : amounts[k];
        amounts[k] = -slope / (fabs(c->curvature[k]) + p->damping + 2 * fabs(slope) / p->length);
        promise -= 0.5 * slope * amounts[k];
    }
    if (promise < worthwhile) return 0;
    to_axes(c, amounts, m, move);
    for (int j = 0; j < m; j++) next.u[j] = trial->u[j] + move[j];
    if (!lf_settle(problem, &next) || score(&next) >= score(trial)) return 0;
    return *trial = next, 1;
}

/* Corrects a trial in all but the softest direction, in the hope of reaching `goal`. */
static void return_to_ridge(const lf_problem *problem, const plan *p, double goal, lf_point *trial)
{
    const lf_curvature *c = p->model;
    int stiffest = c->size - 1, round = 0;
    if (fabs(c->curvature[stiffest]) < NARROW * (fabs(c->curvature[0]) + p->damping)) {
        while (round++ < MOST_CORRECTIONS && score(trial) > goal &&
               correct(problem, c, p, 1, OF_SHORTFALL * (score(trial) - goal), trial)) {}
        return;
    }
    /* On a narrow ridge the old Hessian has turned too far to serve, except across the ridge. And
     * the trial must end on the very crest, or the next Hessian shows a slope's curvature. */
    lf_curvature fresh = *c, restricted;
    double worthwhile = OF_PROMISE_ACROSS * p->promise + trial->rounding;
    do {
        for (int across = 0; across < MOST_CORRECTIONS; across++)
            if (!correct(problem, c, p, c->size - 1, worthwhile, trial)) break;
        if (stiffest < 2 || round++ == MOST_CORRECTIONS || !lf_find_curvature(problem, trial, &fresh)) return;
        c = &fresh;
        if (p->model == &p->restricted) lf_restrict(&fresh, p->held, problem->objective.n_params, &restricted), c = &restricted;
    } while (correct(problem, c, p, 1, fmax(worthwhile, OF_SHORTFALL_NARROW * (score(trial) - goal)), trial));
}

/* Shrinks the radius until a step goes downhill, and takes it. */
static int take_step(const lf_problem *problem, lf_point *point, const lf_curvature *curvature,
                     double *radius)
{
    lf_point trial;
    plan p;
    while (*radius > SMALLEST_RADIUS) {
        make_plan(problem, point, curvature, *radius, &p);
        if (!(p.promise > 0.1 * point->rounding)) return 0; /* too little ever to be seen */
        double share = advance(problem, point, p.move, &trial), promise = share * p.promise;
        double goal = score(point) - ON_RIDGE * promise;
        if (isfinite(trial.value) && score(&trial) > goal && p.model->size > 1)
            return_to_ridge(problem, &p, goal, &trial);
        double achieved = (score(point) - score(&trial)) / promise;
        if (achieved > GOOD) *radius = fmin(fmax(*radius, GROWTH * p.length), LARGEST_RADIUS);
        else if (!(achieved > POOR)) *radius = share * p.length / SHRINKAGE;
        if (achieved > 0) return *point = trial, 1;
    }
    return 0;
}

/* A saddle has no slope to follow, so try a little way down its negative curvature. */
static int leave_saddle(const lf_problem *problem, lf_point *point, const lf_curvature *c)
{
    lf_vector amounts = {0}, move;
    lf_point trial;
    int k = c->size - 1;
    while (k >= 0 && c->curvature[k] > SADDLE_CURVATURE) k--;
    for (double size = FIRST_PROBE; k >= 0 && fabs(size) > LAST_PROBE; size *= NEXT_PROBE) {
        amounts[k] = size;
        to_axes(c, amounts, problem->objective.n_params, move);
        advance(problem, point, move, &trial);
        if (score(&trial) < score(point) - SADDLE_GAIN) return *point = trial, 1;
    }
    return 0;
}

static int descend(const lf_problem *problem, lf_point *point, lf_curvature *curvature,
                   double tolerance, int most_steps, double *gain, lf_trail *trail)
{
    double radius = FIRST_RADIUS;
    plan p;
    *gain = INFINITY;
    if (!lf_settle(problem, point)) return LF_INFEASIBLE;
    for (int step = 0;; step++) {
        if (trail && lf_is_on_trail(trail, problem, point)) return LF_MET;
        if (!lf_find_curvature(problem, point, curvature)) return curvature->size = 0, LF_STALLED;
        make_plan(problem, point, curvature, FIRST_RADIUS, &p);
        *gain = p.promise;
        if (trail) lf_mark(trail, problem, point, *gain);
        if (step == most_steps) return LF_OUT_OF_STEPS;
        if (*gain < tolerance + point->rounding) {
            if (leave_saddle(problem, point, p.model)) continue;
            /* The value can no longer judge the last step, but the gradient can be trusted. */
            lf_point last;
            if (p.length < LONGEST_BLIND_STEP && p.length > 10 * SMALLEST_RADIUS) {
                advance(problem, point, p.move, &last);
                if (last.value <= score(point)) *point = last;
            }
            return LF_CONVERGED;
        }
        if (!take_step(problem, point, curvature, &radius)) return LF_STALLED;
    }
}

int lf_minimise(const lf_problem *problem, lf_point *point, lf_curvature *curvature,
                double tolerance, int most_steps, double *gain, lf_trail *trail)
{
    int outcome = descend(problem, point, curvature, tolerance, most_steps, gain, trail);
    if (trail) lf_close_trail(trail, problem, point, outcome == LF_CONVERGED || outcome == LF_OUT_OF_STEPS);
    return outcome;
}

/* Newton's steps with a Hessian found on a sketch, for data too large to find it on. */
int lf_polish(const lf_problem *problem, lf_point *point, const lf_curvature *curvature,
              double tolerance, double *gain)
{
    lf_point trial;
    plan p;
    *gain = INFINITY;
    if (!lf_settle(problem, point)) return LF_INFEASIBLE;
    for (int step = 0; step < MOST_POLISHES; step++) {
        double before = *gain;
        make_plan(problem, point, curvature, FIRST_RADIUS, &p);
        *gain = p.promise;
        if (*gain < tolerance + 10 * point->rounding) return LF_CONVERGED;
        if (*gain > 0.5 * before) break;
        advance(problem, point, p.move, &trial);
        if (!(score(&trial) < score(point))) break;
        *point = trial;
    }
    return LF_STALLED;
}
