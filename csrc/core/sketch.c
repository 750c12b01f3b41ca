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

/* For points in [0, 1]. Returns how many it wrote. */
static int gauss_points(const moments *m, double *v, double *weight)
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
    v[0] = lf_clamp(mean + lean - reach, 0, 1), v[1] = lf_clamp(mean + lean + reach, 0, 1);
    weight[1] = total * (mean - v[0]) / (v[1] - v[0]), weight[0] = total - weight[1];
    return 2;
}

/* Bins are cut by the leading bits of the amounts. They are then equal in log x to within a
 * factor of two, and the pass needs no logarithm. Returns -1 if memory runs out. */
ptrdiff_t lf_sketch(const double *x, const double *weight, ptrdiff_t n, double least, double most,
                    ptrdiff_t bins, double *out_x, double *out_weight)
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
        if (bits - low - 1 < high - low - 1 && low != high)
            accumulate(table + ((bits >> shift) - first), (double)(int64_t)(bits & mask) * unit, w);
        else if (bits <= low) least_weight += w;
        else most_weight += w;
    }
    out_x[0] = least, out_weight[0] = least_weight;
    for (ptrdiff_t bin = 0; bin < used; bin++) {
        double from = from_bits((first + (uint64_t)bin) << shift);
        double width = (from_bits(((first + (uint64_t)bin) << shift) + mask) - from) *
                       (mask ? (double)(mask + 1) / (double)mask : 0);
        int made = gauss_points(table + bin, out_x + count, out_weight + count);
        for (; made--; count++) out_x[count] = lf_clamp(from + width * out_x[count], least, most);
    }
    if (most_weight > 0) out_x[count] = most, out_weight[count++] = most_weight;
    free(table);
    return count;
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
        int made = gauss_points(&m, out_x + count, out_weight + count);
        for (; made--; count++) out_x[count] = x[start] * exp(width * out_x[count]);
    }
    return count;
}
