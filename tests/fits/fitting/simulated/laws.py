"""The families again, in NumPy and SciPy, for a search that shares nothing with lossframe.

Each gives the log density and the log survival function at x, from parameters in lossframe's order.
"""

from collections import namedtuple

import numpy as np
from scipy import special, stats

# `kinds` has a letter for each parameter: a shape, a scale in money, a log of money, a probability.
Law = namedtuple("Law", "kinds logpdf logsf")


def _gamma(kinds, sign, arrange):
    def logpdf(x, *params):
        alpha, tau, scale = arrange(*params)
        z = sign * tau * np.log(x / scale)
        return np.log(tau / x) + alpha * z - np.exp(z) - special.gammaln(alpha)

    def logsf(x, *params):
        alpha, tau, scale = arrange(*params)
        tail = special.gammaincc if sign > 0 else special.gammainc
        return np.log(tail(alpha, (x / scale) ** (sign * tau)))

    return Law(kinds, logpdf, logsf)


def _beta(kinds, arrange):
    def logpdf(x, *params):
        alpha, gamma, tau, scale = arrange(*params)
        z = gamma * np.log(x / scale)
        tails = tau * np.logaddexp(0, -z) + alpha * np.logaddexp(0, z)
        return np.log(gamma / x) - tails - special.betaln(alpha, tau)

    def logsf(x, *params):
        alpha, gamma, tau, scale = arrange(*params)
        z = gamma * np.log(x / scale)
        upper = special.betainc(alpha, tau, special.expit(-z))
        return np.log(np.where(z > 0, upper, special.betaincc(tau, alpha, special.expit(z))))

    return Law(kinds, logpdf, logsf)


def _powered(tail):
    return Law(
        "s" + tail.kinds,
        lambda x, rate, *p: np.log(rate) + tail.logpdf(x, *p) + (rate - 1) * tail.logsf(x, *p),
        lambda x, rate, *p: rate * tail.logsf(x, *p),
    )


def _mixture(first, second):
    def mixed(which):
        def log(x, *params):
            k, weight = len(first.kinds), params[-1]
            one, other = first[which](x, *params[:k]), second[which](x, *params[k:-1])
            return np.logaddexp(np.log(weight) + one, np.log1p(-weight) + other)

        return log

    return Law(first.kinds + second.kinds + "p", mixed(1), mixed(2))


def _composite(name):
    """Searched over the head and the threshold, which fix the Pareto's shape."""
    head = AMOUNTS[name]

    def pieces(params):
        *own, t = params
        shape = PARETO_SHAPES[name](t, *own)
        tail = np.exp(head.logpdf(t, *own)) * t / shape if shape > 0 else np.nan
        return own, t, shape, tail, np.log(tail - np.expm1(head.logsf(t, *own)))

    def logpdf(x, *params):
        own, t, shape, tail, total = pieces(params)
        above = np.log(tail * shape / x) - shape * np.log(x / t)
        return np.where(x <= t, head.logpdf(x, *own), above) - total

    def logsf(x, *params):
        own, t, shape, tail, total = pieces(params)
        below = np.log(tail + np.exp(head.logsf(x, *own)) - np.exp(head.logsf(t, *own)))
        return np.where(x <= t, below, np.log(tail) - shape * np.log(x / t)) - total

    return Law(head.kinds + "m", logpdf, logsf)


def _unimodal(mixing):
    """By the trapezoid rule in log w, for complete claims."""
    s = np.arange(-16, 8, 0.06)
    w = np.exp(s)

    def logpdf(x, mode, spread, tail):
        if not 0.01 < tail < 20:  # which the lattice could not follow
            return np.full(x.size, np.nan)
        shape, rate = mode * w / spread + 1, w / spread
        weights = mixing(w, tail) + s + np.log(0.06) + shape * np.log(rate) - special.gammaln(shape)
        return special.logsumexp(weights + np.outer(np.log(x), shape - 1) - np.outer(x, rate), 1)

    return Law("mms", logpdf, None)


AMOUNTS = {
    "transformed_beta": _beta("sssm", lambda a, g, t, m: (a, g, t, m)),
    "beta_prime": _beta("ssm", lambda a, t, m: (a, 1, t, m)),
    "burr": _beta("ssm", lambda a, g, m: (a, g, 1, m)),
    "lomax": _beta("sm", lambda a, m: (a, 1, 1, m)),
    "loglogistic": _beta("sm", lambda g, m: (1, g, 1, m)),
    "paralogistic": _beta("sm", lambda a, m: (a, a, 1, m)),
    "inverse_burr": _beta("ssm", lambda t, g, m: (1, g, t, m)),
    "inverse_pareto": _beta("sm", lambda t, m: (1, 1, t, m)),
    "inverse_paralogistic": _beta("sm", lambda t, m: (1, t, t, m)),
    "lognormal": Law(
        "ls",
        lambda x, m, s: -(((np.log(x) - m) / s) ** 2) / 2 - np.log(x * s * np.sqrt(2 * np.pi)),
        lambda x, m, s: special.log_ndtr((m - np.log(x)) / s),
    ),
    "inverse_gaussian": Law(
        "mm",
        lambda x, mean, shape: stats.invgauss.logpdf(x, mean / shape, scale=shape),
        lambda x, mean, shape: stats.invgauss.logsf(x, mean / shape, scale=shape),
    ),
}
for _prefix, _sign in (("", 1), ("inverse_", -1)):
    AMOUNTS[f"{_prefix}transformed_gamma"] = _gamma("ssm", _sign, lambda a, t, m: (a, t, m))
    AMOUNTS[f"{_prefix}gamma"] = _gamma("sm", _sign, lambda a, m: (a, 1, m))
    AMOUNTS[f"{_prefix}weibull"] = _gamma("sm", _sign, lambda t, m: (1, t, m))
    AMOUNTS[f"{_prefix}exponential"] = _gamma("m", _sign, lambda m: (1, 1, m))
for _tail in (
    *("lognormal", "inverse_weibull", "inverse_pareto"),
    *("paralogistic", "inverse_paralogistic", "loglogistic"),
):
    AMOUNTS[f"exp_{_tail}"] = _powered(AMOUNTS[_tail])

PARETO_SHAPES = {
    "exponential": lambda t, scale: t / scale - 1,
    "lognormal": lambda t, meanlog, sdlog: (np.log(t) - meanlog) / sdlog**2,
    "weibull": lambda t, shape, scale: shape * ((t / scale) ** shape - 1),
}
AMOUNTS |= {f"{name}_pareto": _composite(name) for name in PARETO_SHAPES}

MIXTURES = {
    f"mixture({first},{second})": _mixture(AMOUNTS[first], AMOUNTS[second])
    for first, second in (("lognormal", "lognormal"), ("gamma", "lomax"))
}

UNIMODAL = {
    "ug_lognormal": _unimodal(lambda w, v: AMOUNTS["lognormal"].logpdf(w, v, np.sqrt(v))),
    "ug_gamma": _unimodal(lambda w, v: AMOUNTS["gamma"].logpdf(w, 1 / v + 1, v)),
    "ug_inverse_gaussian": _unimodal(
        lambda w, v: AMOUNTS["inverse_gaussian"].logpdf(w, np.sqrt(1 + 3 * v), 1 / v + 3)
    ),
}


def _poisson_inverse_gaussian(x, e, mean, dispersion):
    s = np.sqrt(1 + 2 * dispersion * mean * e)
    bessel = np.log(special.kve(x - 0.5, s / dispersion) / special.kve(0.5, s / dispersion))
    return (1 - s) / dispersion + x * np.log(mean * e / s) - special.gammaln(x + 1) + bessel


# For counts, the log mass of x on the exposure e
COUNTS = {
    "poisson": Law("s", lambda x, e, mean: stats.poisson.logpmf(x, mean * e), None),
    "geometric": Law("s", lambda x, e, mean: stats.nbinom.logpmf(x, 1, 1 / (1 + mean * e)), None),
    "negative_binomial": Law(
        "ss", lambda x, e, size, mean: stats.nbinom.logpmf(x, size, size / (size + mean * e)), None
    ),
    "poisson_inverse_gaussian": Law("ss", _poisson_inverse_gaussian, None),
    "zero_inflated(poisson)": Law(
        "sp",
        lambda x, e, mean, p0: np.log(p0 * (x == 0) + (1 - p0) * stats.poisson.pmf(x, mean * e)),
        None,
    ),
}
