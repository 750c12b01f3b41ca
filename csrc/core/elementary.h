/* Branch-free elementary functions, written so that a compiler can vectorise loops over them.
 * Each is within a few units in the last place, and treats 0, infinity and NaN as libm does. */
#ifndef LF_ELEMENTARY_H
#define LF_ELEMENTARY_H

#include <stdint.h>
#include <string.h>

#include "core.h"

#define LN2_HIGH 6.93147180369123816490e-01 /* 32 bits, so that k * LN2_HIGH is exact */
#define LN2_LOW 1.90821492927058770002e-10
#define ROUNDER 6755399441055744.0 /* 1.5 * 2^52: adding it leaves an integer in the low bits */

LF_INLINE uint64_t to_bits(double v)
{
    uint64_t bits;
    memcpy(&bits, &v, sizeof bits);
    return bits;
}

LF_INLINE double from_bits(uint64_t bits)
{
    double v;
    memcpy(&v, &bits, sizeof v);
    return v;
}

/* 2^(k + shift), from k + ROUNDER */
LF_INLINE double power_of_two(double rounded, int shift)
{
    return from_bits((to_bits(rounded) + (uint64_t)(1023 + shift)) << 52);
}

/* e^r - 1, where v = k log 2 + r and |r| <= 0.35: Taylor's series to r^13, by Estrin's scheme */
LF_INLINE double reduced_expm1(double v, double k)
{
    double r = (v - k * LN2_HIGH) - k * LN2_LOW, r2 = r * r, r4 = r2 * r2;
    double low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    double middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
    double high = (1.0 / 3628800 + r * (1.0 / 39916800)) +
                  r2 * (1.0 / 479001600 + r * (1.0 / 6227020800.0));
    return r + r2 * (low + r4 * (middle + r4 * high));
}

LF_INLINE double fast_exp(double v)
{
    v = v < -746 ? -746 : v;
    v = v > 710 ? 710 : v;
    double rounded = v * (1 / LF_LN2) + ROUNDER, k = rounded - ROUNDER;
    /* Two factors reach the subnormals and infinity, which one exponent field cannot. */
    double half = k * 0.5 + ROUNDER, rest = rounded - (half - ROUNDER);
    return (1 + reduced_expm1(v, k)) * power_of_two(half, 0) * power_of_two(rest, 0);
}

/* e^v for v <= 0, which needs less care */
LF_INLINE double fast_exp_below_one(double v)
{
    v = v < -746 ? -746 : v;
    double rounded = v * (1 / LF_LN2) + ROUNDER;
    return (1 + reduced_expm1(v, rounded - ROUNDER)) * power_of_two(rounded, 64) * 0x1p-64;
}

LF_INLINE double fast_expm1(double v)
{
    v = v < -40 ? -40 : v;
    v = v > 710 ? 710 : v;
    double rounded = v * (1 / LF_LN2) + ROUNDER, half = power_of_two(rounded, -1);
    double result = 2 * (half * reduced_expm1(v, rounded - ROUNDER) + (half - 0.5));
    return fabs(v) < 1e-17 ? v : result;
}

/* log((1 + s) / (1 - s)) for |s| <= 0.172 */
LF_INLINE double twice_atanh(double s)
{
    double w = s * s, w2 = w * w, w4 = w2 * w2;
    double low = (2.0 / 3 + w * (2.0 / 5)) + w2 * (2.0 / 7 + w * (2.0 / 9));
    double middle = (2.0 / 11 + w * (2.0 / 13)) + w2 * (2.0 / 15 + w * (2.0 / 17));
    return 2 * s + s * w * (low + w4 * (middle + w4 * (2.0 / 19 + w * (2.0 / 21))));
}

LF_INLINE double fast_log(double v)
{
    double scaled = v * (v < 0x1p-1000 ? 0x1p100 : 1.0);
    /* The offset puts the mantissa in [sqrt(1/2), sqrt(2)). */
    uint64_t bits = to_bits(scaled) + (0x3ff0000000000000ULL - 0x3fe6a09e667f3bcdULL);
    double k = from_bits((bits >> 52) | 0x4330000000000000ULL) -
               (v < 0x1p-1000 ? 0x1p52 + 1123 : 0x1p52 + 1023);
    double m = from_bits((bits & 0x000fffffffffffffULL) + 0x3fe6a09e667f3bcdULL);
    double result = k * LN2_HIGH + (twice_atanh((m - 1) / (m + 1)) + k * LN2_LOW);
    double special = v == 0 ? -INFINITY : NAN;
    result = v > 0 ? result : special;
    return v == INFINITY ? v : result;
}

LF_INLINE double fast_log1p(double v)
{
    double sum = 1 + v, lost = (v - (sum - 1)) / sum;
    return fast_log(sum) + (lost == lost ? lost : 0);
}

LF_INLINE double fast_log1mexp(double v)
{
    double clamped = v < -746 ? -746 : v;
    double rounded = clamped * (1 / LF_LN2) + ROUNDER;
    double part = reduced_expm1(clamped, rounded - ROUNDER), power = power_of_two(rounded, 64);
    double p = (1 + part) * power * 0x1p-64;
    double rest = (1 - power * 0x1p-64) - (part * power) * 0x1p-64;
    /* Where p is small, 1 - p has rounded, and what it lost is put back. */
    double lost = ((1 - rest) - p) / rest;
    return fast_log(rest) + (p < 0.5 ? lost : 0);
}

/* log(1 + e) for 0 <= e <= 1 */
LF_INLINE double log1p_of_fraction(double e)
{
    double step = e > 0.41421356 ? 1.0 : 0.0;
    return step * LF_LN2 + twice_atanh((e - step) / (e + 2 + step));
}

/* Mills' ratio P(Z > z) / density(z) for z >= 0. The polynomial is mpmath's Chebyshev fit of
 * ratio / t in 2t - 1, with t = 4 / (4 + z); its error is 3e-17. */
LF_INLINE double mills_ratio(double z)
{
    double t = 4 / (4 + z), s = 2 * t - 1, w = s * s;
    double odd = 9.360050465774967e-11, even = -1.056448687283481e-09;
    odd = odd * w + 2.617849785331017e-10, even = even * w + 1.0059063242263003e-08;
    odd = odd * w - 1.0915817923542127e-08, even = even * w - 4.9347329283743663e-08;
    odd = odd * w + 9.974149252730937e-08, even = even * w + 1.658664512811018e-07;
    odd = odd * w - 6.41845292648544e-07, even = even * w - 3.916068807380172e-07;
    odd = odd * w + 3.710617871936747e-06, even = even * w + 4.477967705630681e-07;
    odd = odd * w - 2.2023855240562027e-05, even = even * w - 1.1954539585279337e-06;
    odd = odd * w + 0.000144817306977347, even = even * w + 8.356109022673688e-05;
    odd = odd * w - 0.0010219639173980068, even = even * w - 0.0021805738119242235;
    odd = odd * w + 0.004725112715183613, even = even * w + 0.03784794057775381;
    odd = odd * w + 0.11688524074959261, even = even * w + 0.24260238871690462;
    odd = odd * w + 0.38094272770499576, even = even * w + 0.47330476582712133;
    return t * (even + s * odd);
}

#endif
