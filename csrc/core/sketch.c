/* Sketches: a few hundred weighted points on which a smooth likelihood is all but exact.
 *
 * The points in each bin are replaced by the two that have the same four moments, which is
 * Gauss's quadrature rule for that bin. The smallest and largest amounts stay as they are, so
 * that a family with a bounded support sees them.
 */
#include <stdlib.h>

#include "elementary.h"

typedef struct { double power[4]; } moments;

LF_INLINE void accumulate(moments *m, double v, double weight)
{
    m->power[0] += weight;
    m->power[1] += weight * v;
    m->power[2] += weight * v * v;
    m->power[3] += weight * v * v * v;
}

/* For points from low to high, a range of the order of 1. Returns how many it wrote. */
static int gauss_points(const moments *m, double low, double high, double *v, double *weight)
{
    double total = m->power[0];
    if (!(total > 0)) return 0;
    double mean = m->power[1] / total, variance = m->power[2] / total - mean * mean;
    if (variance < 1e-9) { /* one repeated amount, and rounding */
        v[0] = mean, weight[0] = total;
        return 1;
    }
    double lean = (m->power[3] / total - mean * (3 * variance + mean * mean)) / (2 * variance);
    double reach = sqrt(variance + lean * lean);
    v[0] = lf_clamp(mean + lean - reach, low, high), v[1] = lf_clamp(mean + lean + reach, low, high);
    weight[1] = total * (mean - v[0]) / (v[1] - v[0]), weight[0] = total - weight[1];
    return 2;
}

/* Bins are cut by the leading bits of the amounts. They are then equal in log x to within a
 * factor of two, and the pass needs no logarithm. Returns -1 if memory runs out. */
LF_INLINE ptrdiff_t sketch(const double *x, const double *weight, ptrdiff_t n, double least, double most,
                           int ascending, ptrdiff_t bins, double *out_x, double *out_weight)
{
    uint64_t low = to_bits(least), high = to_bits(most);
    int shift = 0;
    while (shift < 52 && (high >> shift) - (low >> shift) >= (uint64_t)bins) shift++;
    uint64_t first = low >> shift, mask = ((uint64_t)1 << shift) - 1;
    ptrdiff_t used = (ptrdiff_t)((high >> shift) - first) + 1, count = 1;
    double unit = ldexp(1, -shift), least_weight = 0, most_weight = 0;
    moments *table = calloc((size_t)used, sizeof *table);
    if (!table) return -1;
    for (ptrdiff_t i = 0; i < n; i++) {
        uint64_t bits = to_bits(x[i]);
        double w = weight ? weight[i] : 1;
        if (!(bits - low - 1 < high - low - 1 && low != high)) {
            *(bits <= low ? &least_weight : &most_weight) += w;
        } else if (ascending) { /* a whole bin at once, whose sums then stay in registers */
            uint64_t end = (bits | mask) < high ? (bits | mask) + 1 : high;
            moments m = {{0}};
            for (uint64_t next; (next = to_bits(x[i])) < end; i++)
                accumulate(&m, (double)(int64_t)(next & mask) * unit, weight ? weight[i] : 1);
            table[(bits >> shift) - first] = m, i--;
        } else {
            accumulate(table + ((bits >> shift) - first), (double)(int64_t)(bits & mask) * unit, w);
        }
    }
    out_x[0] = least, out_weight[0] = least_weight;
    for (ptrdiff_t bin = 0; bin < used; bin++) {
        double from = from_bits((first + (uint64_t)bin) << shift);
        double width = (from_bits(((first + (uint64_t)bin) << shift) + mask) - from) *
                       (mask ? (double)(mask + 1) / (double)mask : 0);
        int made = gauss_points(table + bin, 0, 1, out_x + count, out_weight + count);
        for (; made--; count++) out_x[count] = lf_clamp(from + width * out_x[count], least, most);
    }
    if (most_weight > 0) out_x[count] = most, out_weight[count++] = most_weight;
    free(table);
    return count;
}

ptrdiff_t lf_sketch(const double *x, const double *weight, ptrdiff_t n, double least, double most,
                    ptrdiff_t bins, double *out_x, double *out_weight)
{
    return sketch(x, weight, n, least, most, 0, bins, out_x, out_weight);
}

ptrdiff_t lf_sketch_sorted(const double *x, const double *weight, ptrdiff_t n, ptrdiff_t bins,
                           double *out_x, double *out_weight)
{
    if (!weight) return sketch(x, NULL, n, x[0], x[n - 1], 1, bins, out_x, out_weight);
    return sketch(x, weight, n, x[0], x[n - 1], 1, bins, out_x, out_weight);
}

/* A rougher sketch of ascending points, for the first search from many starts. A bin closes at
 * a share of the weight or a width in log x, so the bulk and the tails both keep their shape. */
ptrdiff_t lf_coarsen(const double *x, const double *weight, ptrdiff_t n, double most_share,
                     double most_width, double *out_x, double *out_weight)
{
    double most_weight = most_share * lf_private_maths.dot(weight, NULL, n);
    double most_ratio = exp(most_width);
    ptrdiff_t count = 0;
    for (ptrdiff_t start = 0, end; start < n; start = end) {
        double held = weight[start];
        for (end = start + 1; start && end < n - 1; held += weight[end++])
            if (held + weight[end] > most_weight || x[end] > most_ratio * x[start]) break;
        if (end - start <= 2) {
            for (ptrdiff_t i = start; i < end; i++) out_x[count] = x[i], out_weight[count++] = weight[i];
            continue;
        }
        moments m = {{0}};
        double width = log(x[end - 1] / x[start]);
        for (ptrdiff_t i = start; i < end; i++)
            accumulate(&m, width > 0 ? log(x[i] / x[start]) / width : 0, weight[i]);
        int made = gauss_points(&m, 0, 1, out_x + count, out_weight + count);
        for (; made--; count++) out_x[count] = x[start] * exp(width * out_x[count]);
    }
    return count;
}

/* The sum of the logs of a whole block, from the sum of its exponents and the product of its
 * mantissas. NaN if an amount is too small to have an exponent. */
static double log_of_product(const double *x)
{
    double mantissas[8] = {1, 1, 1, 1, 1, 1, 1, 1}, product = 1;
    uint64_t exponents = 0, below = 0;
    for (int i = 0; i < LF_BLOCK; i++) exponents += to_bits(x[i]) >> 52, below |= (to_bits(x[i]) >> 52) - 1;
    for (int i = 0; i < LF_BLOCK; i += 8)
        for (int k = 0; k < 8; k++) mantissas[k] *= from_bits((to_bits(x[i + k]) << 12 >> 12) | to_bits(1));
    for (int k = 0; k < 8; k++) product *= mantissas[k];
    return below >> 63 ? NAN : log(product) + ((double)exponents - 1023.0 * LF_BLOCK) * LF_LN2;
}

double lf_mean(const double *x, ptrdiff_t n, int of, double centre)
{
    double total = 0, v[LF_BLOCK];
    for (ptrdiff_t start = 0; start < n; start += LF_BLOCK) {
        ptrdiff_t count = lf_least(LF_BLOCK, n - start);
        double at_once = of == LF_LOG && count == LF_BLOCK ? log_of_product(x + start) : NAN;
        if (at_once == at_once) {
            total += at_once;
            continue;
        }
        if (of == LF_INVERSE) for (ptrdiff_t i = 0; i < count; i++) v[i] = 1 / x[start + i];
        if (of >= LF_LOG) lf_maths.log(x + start, v, count);
        if (of == LF_LOG_SQUARE) for (ptrdiff_t i = 0; i < count; i++) v[i] -= centre;
        total += lf_private_maths.dot(of == LF_AMOUNT ? x + start : v, of == LF_LOG_SQUARE ? v : NULL, count);
    }
    return total / (double)n;
}

/* Cuts a range of positive numbers into cells by their leading bits. */
typedef struct { uint64_t low, high; int shift; } ruler;

static void include(ruler *r, double value)
{
    uint64_t bits = to_bits(value);
    r->low = bits < r->low ? bits : r->low, r->high = bits > r->high ? bits : r->high;
}

static ptrdiff_t divide(ruler *r, ptrdiff_t cells, int least_shift)
{
    if (r->low > r->high) return 0;
    for (r->shift = least_shift; (r->high >> r->shift) - (r->low >> r->shift) >= (uint64_t)cells;) r->shift++;
    return (ptrdiff_t)((r->high >> r->shift) - (r->low >> r->shift)) + 1;
}

static ptrdiff_t cell_of(const ruler *r, double value)
{
    return (ptrdiff_t)((to_bits(value) >> r->shift) - (r->low >> r->shift));
}

/* v is how far a band's middle lies from that of the first in its cell, and y the same for its
 * width. Both are relative, so that nothing cancels or overflows. */
typedef struct { moments v; double y, vy, yy, lower, width; ptrdiff_t count; } band_cell;

#define CELL_SPAN 64 /* the most by which middles in one cell can differ, as a ratio */

/* A cell holds bands of much the same middle and relative width. It becomes two, at Gauss's points
 * for the middles, with widths from their regression on the middle. That is as exact as a sketch
 * of amounts wherever one edge follows from the other. The outermost bands stay as they are. */
ptrdiff_t lf_sketch_bands(const double *lower, const double *upper, const double *weight,
                          ptrdiff_t n, ptrdiff_t bins, ptrdiff_t widths, double *out_lower,
                          double *out_upper, double *out_weight)
{
    ruler along = {UINT64_MAX, 0, 0}, across = along;
    ptrdiff_t lowest = 0, highest = 0, count = 0;
    for (ptrdiff_t i = 0; i < n; i++) {
        include(&along, lower[i] / 2 + upper[i] / 2);
        if (lower[i] > 0) include(&across, (upper[i] - lower[i]) / lower[i]);
        if (upper[i] < upper[lowest]) lowest = i;
        if (lower[i] > lower[highest]) highest = i;
    }
    ptrdiff_t rows = divide(&along, bins, 0);
    while (along.shift > 54) rows = divide(&along, bins *= 2, 0); /* keeps within CELL_SPAN */
    ptrdiff_t columns = divide(&across, widths, 44) + 1;          /* the last is for bands from 0 */
    band_cell *table = calloc((size_t)(rows * columns) + 1, sizeof *table);
    if (!table) return -1;
    for (ptrdiff_t i = 0; i < n; i++) {
        double w = weight ? weight[i] : 1, width = upper[i] - lower[i], middle = lower[i] / 2 + upper[i] / 2;
        if (i == lowest || i == highest) {
            out_lower[count] = lower[i], out_upper[count] = upper[i], out_weight[count++] = w;
            continue;
        }
        band_cell *c = table + cell_of(&along, middle) * columns +
                       (lower[i] > 0 ? cell_of(&across, width / lower[i]) : columns - 1);
        if (!c->count++) c->lower = lower[i], c->width = width;
        double v = middle / (c->lower + c->width / 2) - 1, y = width / c->width - 1;
        accumulate(&c->v, v, w);
        c->y += w * y, c->vy += w * v * y, c->yy += w * y * y;
    }
    for (const band_cell *c = table; c < table + rows * columns; c++) {
        double total = c->v.power[0], v[2];
        if (!(total > 0)) continue;
        double mean = c->v.power[1] / total, y = c->y / total, shared = c->vy / total - mean * y;
        int made = gauss_points(&c->v, -1, CELL_SPAN, v, out_weight + count);
        double slope = made > 1 ? shared / (c->v.power[2] / total - mean * mean) : 0;
        /* A narrow band's likelihood goes with the log of its width, so keep the mean of that. */
        double scatter = fmax(c->yy / total - y * y - slope * shared, 0) / ((1 + y) * (1 + y));
        for (int k = 0; k < made; k++, count++) {
            double change = fmax((1 + y + slope * (v[k] - mean)) * exp(-scatter / 2), 0.1) - 1;
            double start = c->lower * (1 + v[k]) + c->width * (v[k] - change) / 2;
            out_lower[count] = c->lower > 0 ? fmax(start, 0) : 0;
            out_upper[count] = out_lower[count] + c->width * (1 + change);
        }
    }
    free(table);
    return count;
}
