/* A refit from starts that are known already. It takes the stages of _fits/fitting/search.py and the
 * tests of peak.py, and declines whatever would make those look further.
 */
#include "refit.h"

/* In NLL */
#define ROUGH 1e-4
#define FINE 1e-6
#define LEVEL 1e-4 /* a change over a whole step that counts as none */
#define SETTLED 1e-3
#define SAME_OPTIMUM 2e-3

#define MOST_RUNNERS_UP 5
#define TRIAL 4 /* steps, in which one must show that it can win */
#define MOST_STEPS 120
#define MOST_FINE_STEPS 30
#define AT_BOUND 1e-6
#define NARROW 1e-6

typedef struct { lf_point point; lf_curvature curvature; double gain; int outcome; } optimum;

static void minimise(const lf_problem *problem, optimum *o, double tolerance, int steps)
{
    o->outcome = lf_minimise(problem, &o->point, &o->curvature, tolerance, steps, &o->gain, NULL);
}

static void explore(const lf_problem *problem, optimum *o, lf_trail *trail)
{
    o->outcome = lf_minimise(problem, &o->point, &o->curvature, ROUGH, MOST_STEPS, &o->gain, trail);
}

static void start_at(const lf_problem *problem, const double *params, optimum *o)
{
    o->curvature.size = 0;
    for (int j = 0; j < problem->objective.n_params; j++)
        o->point.u[j] = lf_to_axis(problem->axes + j, params[j]);
}

static int is_at_bound(const lf_problem *problem, const optimum *o)
{
    for (int j = 0; j < problem->objective.n_params; j++) {
        const lf_axis *axis = problem->axes + j;
        if (axis->low != axis->high && fmin(axis->high - o->point.u[j], o->point.u[j] - axis->low) < AT_BOUND)
            return 1;
    }
    return 0;
}

static int is_soft(const lf_problem *problem, const lf_curvature *c, int k)
{
    return !(c->curvature[k] > 0.5 + 1e-5 * problem->objective.size + NARROW * c->curvature[c->size - 1]);
}

static int is_firm(const lf_problem *problem, const optimum *o)
{
    return o->outcome == LF_CONVERGED && !is_at_bound(problem, o) &&
           !(o->curvature.size && is_soft(problem, &o->curvature, 0));
}

/* The most by which the coarse sketch has misjudged an optimum */
static double coarse_error(const lf_problem *problem) { return 2 + 1e-3 * problem->objective.size; }

typedef struct { int count; lf_point points[MOST_RUNNERS_UP]; } runners_up;

/* Keeps the best of the different ones. */
static void remember(runners_up *r, const lf_point *point)
{
    int worst = 0;
    for (int i = 0; i < r->count; i++) {
        if (fabs(r->points[i].value - point->value) < SAME_OPTIMUM) return;
        if (r->points[i].value > r->points[worst].value) worst = i;
    }
    if (r->count < MOST_RUNNERS_UP) r->points[r->count++] = *point;
    else if (point->value < r->points[worst].value) r->points[worst] = *point;
}

static void try_rivals(const lf_problem *problem, const lf_warm_start *warm, lf_trail *trail, optimum *best,
                       runners_up *others)
{
    optimum rival;
    for (int s = 1; s < warm->n_starts; s++) {
        start_at(problem, warm->starts + s * problem->objective.n_params, &rival);
        explore(problem, &rival, trail);
        double behind = rival.outcome == LF_MET ? INFINITY : rival.point.value - best->point.value;
        if (behind < -ROUGH) remember(others, &best->point), *best = rival;
        else if (behind < coarse_error(problem)) remember(others, &rival.point);
    }
}

/* Whether the fine sketch prefers an optimum that was a little behind the best on the coarse one. */
static int is_overtaken(const lf_problem *problem, const runners_up *others, double sketched, double best)
{
    optimum other;
    for (int i = 0; i < others->count; i++) {
        double behind = others->points[i].value - sketched;
        if (!(behind > SAME_OPTIMUM && behind < coarse_error(problem))) continue;
        other.point = others->points[i], other.curvature.size = 0;
        minimise(problem, &other, ROUGH, TRIAL);
        if (other.point.value - 3 * other.gain < best - SETTLED) minimise(problem, &other, ROUGH, MOST_FINE_STEPS);
        if (other.point.value < best - SETTLED) return 1;
    }
    return 0;
}

/* The smaller rise in the profile likelihood from a step each way along a direction */
static double profile_rise(const lf_problem *problem, const optimum *o, int k)
{
    const double *direction = o->curvature.direction[k];
    lf_axis axes[LF_MAX_PARAMS];
    lf_problem pinned = *problem;
    int m = problem->objective.n_params, axis = 0;
    double lowest = INFINITY;
    for (int j = 0; j < m; j++) {
        axes[j] = problem->axes[j];
        if (fabs(direction[j]) > fabs(direction[axis])) axis = j;
    }
    pinned.axes = axes;
    for (int side = -1; side <= 1 && lowest > o->point.value + LEVEL; side += 2) {
        optimum probe = *o;
        for (int j = 0; j < m; j++)
            probe.point.u[j] += side * direction[j] / fabs(direction[axis]) * o->curvature.step[j];
        axes[axis].low = axes[axis].high = probe.point.u[axis];
        minimise(&pinned, &probe, 10 * FINE, MOST_FINE_STEPS);
        lowest = fmin(lowest, probe.point.value + probe.point.rounding);
    }
    return lowest - o->point.value - o->point.rounding;
}

static int outcome_of(const lf_problem *problem, const optimum *o)
{
    if (is_at_bound(problem, o)) return LF_BOUNDARY;
    for (int k = 0; k < o->curvature.size && is_soft(problem, &o->curvature, k); k++) {
        double rise = profile_rise(problem, o, k);
        if (rise < -SETTLED) return LF_DECLINED;
        if (!(rise > LEVEL)) return LF_BOUNDARY;
    }
    return LF_MAXIMUM;
}

int lf_refit(const lf_warm_start *warm, const lf_likelihood *coarse, const lf_likelihood *fine,
             double *params, double *nll)
{
    int m = coarse->kernel->n_params;
    lf_problem problem = {{coarse, m, coarse->n_claims, lf_nll, NULL}, warm->axes, warm->constraints,
                          warm->n_constraints};
    lf_vector slopes;
    optimum best;
    runners_up others;
    lf_trail trail;
    others.count = trail.n_rows = trail.n_closed = 0;
    start_at(&problem, warm->starts, &best);
    explore(&problem, &best, &trail);
    int is_plain = warm->is_alone && is_firm(&problem, &best), outcome = LF_FIRM;
    if (!is_plain) {
        if (warm->n_starts == 1) return LF_DECLINED;
        try_rivals(&problem, warm, &trail, &best, &others);
        if (!is_firm(&problem, &best)) minimise(&problem, &best, FINE, MOST_STEPS);
        if (!(best.gain < SETTLED) || !(outcome = outcome_of(&problem, &best))) return LF_DECLINED;
    }
    double sketched = best.point.value;
    problem.objective.data = fine;
    lf_polish(&problem, &best.point, &best.curvature, 10 * FINE, &best.gain);
    if (!(best.gain < ROUGH)) minimise(&problem, &best, 10 * FINE, MOST_FINE_STEPS);
    /* A kink or a heap can make a sketch so wrong that it chose the wrong optimum. */
    if (!(best.gain < SETTLED && fabs(best.point.value - sketched) < coarse_error(&problem)) ||
        is_overtaken(&problem, &others, sketched, best.point.value))
        return LF_DECLINED;
    lf_to_params(&problem, best.point.u, params, slopes);
    *nll = best.point.value;
    return outcome;
}
