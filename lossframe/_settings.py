"""Defaults, and the only names of families, criteria and risk measures that the core knows."""

RANK_BY = "bic"
RANK_WITHOUT_LIKELIHOOD = ("cvm", "chisq", "nll")  # under another --method, the first that applies
WEIGHT_BY = "bic"  # when ranking by a criterion that gives no weights
METHOD = "mle"  # the core's own; every other estimator is a plugin
RISK = ("var", "cte")
LEVELS = (0.95, 0.99)
CONFIDENCE = 0.95
FEWEST_CLAIMS = 5
SLOW_TAG = "slow"
TAIL_FAMILY = "gpd"  # fitted across thresholds for the tail diagnostics
HILL_FAMILY = "pareto1"  # whose fit is Hill's estimate, where amounts are known only in part
TAIL_CRITERION = "ad_tail"  # names the model to turn to when the best is poor in the tail
HOLDOUT_TESTS = ("ks", "chisq")  # the first that suits the claims
SHOWN_TESTS = ("ks", "ad", "chisq")  # where there is no room for every criterion
LABELS = {"aicc": "AICc", "cvm": "CvM", "ad_tail": "AD tail", "chisq": "chi-sq"}  # else capitals
HOLDOUT_NLL = "holdout_nll"
SEED = 0
REFERENCES = ("empirical", "kde")
AMBIGUOUS_NAMES = {"genpareto": "it is 'beta_prime' in actuar, and 'gpd' in SciPy"}
PLAIN_COUNTS = "poisson"  # for a bare expected number of claims
SPREAD_COUNTS = "negative_binomial"  # by size and mean, for years that vary more than that
ANNUAL_LEVELS = (0.95, 0.99, 0.995)
AUTO = "auto"  # for the atoms that the claims themselves show
DATE_FORMATS = ("dmy", "mdy", "ymd", "1900", "1904")
LONGEST_PERIOD = 300  # years
MOST_REPLICATES = 1_000_000  # Each is kept in memory, and more would move no figure that is shown.
