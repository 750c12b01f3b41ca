"""Every family of amounts in mpmath, written from its definition and apart from the kernels.

A law is three functions of x: the density, the CDF and the survival function.
"""

from collections import namedtuple

import mpmath as mp

mp.mp.dps = 40

Law = namedtuple("Law", "pdf cdf sf")


def _gamma_tails(shape, y):
    if shape == 1:
        return -mp.expm1(-y), mp.exp(-y)
    if y < shape + 1:
        series = mp.hyp1f1(1, shape + 1, y, maxterms=10**6)
        lower = mp.exp(shape * mp.log(y) - y - mp.loggamma(shape + 1)) * series
        return lower, 1 - lower
    upper = mp.gammainc(shape, y, mp.inf, regularized=True)
    return 1 - upper, upper


def gamma_family(alpha, tau, scale, sign=1):
    def y(x):
        return (x / scale) ** (sign * tau)

    return Law(
        lambda x: tau * y(x) ** alpha * mp.exp(-y(x)) / (mp.gamma(alpha) * x),
        lambda x: _gamma_tails(alpha, y(x))[sign < 0],
        lambda x: _gamma_tails(alpha, y(x))[sign > 0],
    )


def _beta_lower(a, b, odds):
    if b == 1:
        return mp.exp(-a * mp.log1p(1 / odds))
    if a == 1:
        return -mp.expm1(-b * mp.log1p(odds))
    p = odds / (1 + odds)
    if p > (a + 1) / (a + b + 2):
        return 1 - _beta_lower(b, a, 1 / odds)
    series = mp.hyp2f1(a + b, 1, a + 1, p, maxterms=10**6)
    return p**a / (1 + odds) ** b / (a * mp.beta(a, b)) * series


def beta_family(alpha, gamma, tau, scale):
    def v(x):
        return (x / scale) ** gamma

    return Law(
        lambda x: gamma * v(x) ** tau / (x * mp.beta(alpha, tau) * (1 + v(x)) ** (alpha + tau)),
        lambda x: _beta_lower(tau, alpha, v(x)),
        lambda x: _beta_lower(alpha, tau, 1 / v(x)),
    )


def lognormal(meanlog, sdlog):
    return Law(
        lambda x: mp.npdf(mp.log(x), meanlog, sdlog) / x,
        lambda x: mp.ncdf((mp.log(x) - meanlog) / sdlog),
        lambda x: mp.ncdf((meanlog - mp.log(x)) / sdlog),
    )


def inverse_gaussian(mean, shape):
    def tail(x, side):
        with mp.workdps(80):
            root = mp.sqrt(shape / x)
            mirror = mp.exp(2 * shape / mean) * mp.ncdf(-root * (x / mean + 1))
            return mp.ncdf(side * root * (x / mean - 1)) + side * mirror

    return Law(
        lambda x: (
            mp.sqrt(shape / (2 * mp.pi * x**3))
            * mp.exp(-shape * (x - mean) ** 2 / (2 * mean**2 * x))
        ),
        lambda x: tail(x, 1),
        lambda x: tail(x, -1),
    )


def gpd(shape, scale, threshold):
    def hazard(x):
        y = max(x - threshold, 0) / scale
        return mp.inf if shape * y <= -1 else mp.log1p(shape * y) / shape if shape else y

    return Law(
        lambda x: mp.exp(-(1 + shape) * hazard(x)) / scale * (x >= threshold),
        lambda x: -mp.expm1(-hazard(x)),
        lambda x: mp.exp(-hazard(x)),
    )


def density_hazard(head, tail):
    def hazard(x):
        return -mp.log1p(-tail.cdf(x)) if tail.cdf(x) < 0.5 else -mp.log(tail.sf(x))

    return Law(
        lambda x: head.pdf(hazard(x)) * tail.pdf(x) / tail.sf(x),
        lambda x: head.cdf(hazard(x)),
        lambda x: head.sf(hazard(x)),
    )


def join(head, tail, threshold, weight=None):
    """A splice or, without a weight, a composite."""
    below, above = head.cdf(threshold), tail.sf(threshold)
    odds = tail.pdf(threshold) / above / (head.pdf(threshold) / below)
    odds = odds if weight is None else weight / (1 - weight)
    left, right = odds / (1 + odds) / below, 1 / (1 + odds) / above

    def cdf(x):
        if x <= threshold:
            return left * head.cdf(x)
        return left * below + right * (above - tail.sf(x))

    def sf(x):
        if x > threshold:
            return right * tail.sf(x)
        inner = below - head.cdf(x) if below < 0.5 else head.sf(x) - head.sf(threshold)
        return right * above + left * inner

    return Law(lambda x: left * head.pdf(x) if x <= threshold else right * tail.pdf(x), cdf, sf)


def mixture(laws, weights):
    pairs = list(zip(laws, [*weights, 1 - sum(weights)], strict=True))
    return Law(*(lambda x, k=k: sum(w * law[k](x) for law, w in pairs) for k in range(3)))


def transform(law, power):
    def y(x):
        return x**power if power else mp.log(x)

    return Law(
        lambda x: law.pdf(y(x)) * (power * y(x) if power else 1) / x,
        lambda x: law.cdf(y(x)),
        lambda x: law.sf(y(x)),
    )


def compound_unimodal(mixing, mode, spread):
    """By the trapezoid rule, outwards from the peak, on a lattice much finer than it needs."""

    def integral(k, x):
        def term(s):
            w = mp.exp(s)
            return gamma_family(mode * w / spread + 1, 1, spread / w)[k](x) * mixing.pdf(w) * w

        def rough(s):
            distance = (x - mode - mode * mp.log(x / mode)) / spread
            pull = distance if k == 0 or (k == 2) == (x > mode) else 0
            return mp.log(mixing.pdf(mp.exp(s))) + s - pull * mp.exp(s)

        low, high = mp.mpf(-750), mp.mpf(20)
        for _ in range(22):
            middle = (low + high) / 2
            low, high = (middle, high) if rough(middle + 1e-6) > rough(middle) else (low, middle)
        bend = (2 * rough(low) - rough(low + 1e-3) - rough(low - 1e-3)) / 1e-6
        step, total = 1 / mp.sqrt(25 + 4 * bend), term(low)
        for side in (step, -step):
            for node in range(1, 10**4):
                total += (value := term(low + node * side))
                if value < 1e-17 * total:
                    break
        return total * step

    return Law(*(lambda x, k=k: integral(k, x) for k in range(3)))


def _powered(tail):
    return lambda rate, *params: density_hazard(gamma_family(1, 1, 1 / rate), PLAIN[tail](*params))


PLAIN = {
    "transformed_gamma": gamma_family,
    "gamma": lambda shape, scale: gamma_family(shape, 1, scale),
    "weibull": lambda shape, scale: gamma_family(1, shape, scale),
    "exponential": lambda scale: gamma_family(1, 1, scale),
    "inverse_transformed_gamma": lambda a, t, scale: gamma_family(a, t, scale, -1),
    "inverse_gamma": lambda shape, scale: gamma_family(shape, 1, scale, -1),
    "inverse_weibull": lambda shape, scale: gamma_family(1, shape, scale, -1),
    "inverse_exponential": lambda scale: gamma_family(1, 1, scale, -1),
    "transformed_beta": beta_family,
    "beta_prime": lambda a, t, scale: beta_family(a, 1, t, scale),
    "burr": lambda a, g, scale: beta_family(a, g, 1, scale),
    "lomax": lambda shape, scale: beta_family(shape, 1, 1, scale),
    "loglogistic": lambda shape, scale: beta_family(1, shape, 1, scale),
    "paralogistic": lambda shape, scale: beta_family(shape, shape, 1, scale),
    "inverse_burr": lambda t, g, scale: beta_family(1, g, t, scale),
    "inverse_pareto": lambda shape, scale: beta_family(1, 1, shape, scale),
    "inverse_paralogistic": lambda shape, scale: beta_family(1, shape, shape, scale),
    "lognormal": lognormal,
    "inverse_gaussian": inverse_gaussian,
    "pareto1": lambda shape, threshold: gpd(1 / shape, threshold / shape, threshold),
    "gpd": gpd,
    "ug_lognormal": lambda m, s, v: compound_unimodal(lognormal(v, mp.sqrt(v)), m, s),
    "ug_gamma": lambda m, s, v: compound_unimodal(gamma_family(1 / v + 1, 1, v), m, s),
    "ug_inverse_gaussian": lambda m, s, v: compound_unimodal(
        inverse_gaussian(mp.sqrt(1 + 3 * v), (1 + 3 * v) / v), m, s
    ),
}
for _tail in (
    "lognormal",
    "inverse_weibull",
    "inverse_pareto",
    "paralogistic",
    "inverse_paralogistic",
    "loglogistic",
):
    PLAIN[f"exp_{_tail}"] = _powered(_tail)


def law_of(family, params):
    """For a lossframe family, whose name and parts say which definition to use."""
    values = [mp.mpf(value) for value in params]
    if family.name in PLAIN:
        return PLAIN[family.name](*values)
    laws, used = [], 0
    for _, part in family.parts:
        laws.append(law_of(part, params[used : used + len(part.parameters)]))
        used += len(part.parameters)
    builder = family.name.partition("(")[0]
    if builder in ("log", "sqrt", "cbrt"):
        return transform(laws[0], {"log": 0, "sqrt": mp.mpf(1) / 2, "cbrt": mp.mpf(1) / 3}[builder])
    if builder == "density_hazard":
        return density_hazard(*laws)
    if builder == "mixture":
        return mixture(laws, values[used:])
    return join(*laws, *values[-2:]) if builder == "splice" else join(*laws, values[-1])
