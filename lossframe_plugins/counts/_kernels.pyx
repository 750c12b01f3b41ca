from lossframe.kernel cimport capsule, lf_definition

cdef extern from *:
    """
    extern const lf_definition lf_poisson;
    extern const lf_definition lf_geometric;
    extern const lf_definition lf_negative_binomial;
    extern const lf_definition lf_binomial;
    extern const lf_definition lf_discrete_gpd;
    extern const lf_definition lf_poisson_inverse_gaussian;
    """
    const lf_definition lf_poisson
    const lf_definition lf_geometric
    const lf_definition lf_negative_binomial
    const lf_definition lf_binomial
    const lf_definition lf_discrete_gpd
    const lf_definition lf_poisson_inverse_gaussian

POISSON = capsule(&lf_poisson)
GEOMETRIC = capsule(&lf_geometric)
NEGATIVE_BINOMIAL = capsule(&lf_negative_binomial)
BINOMIAL = capsule(&lf_binomial)
DISCRETE_GPD = capsule(&lf_discrete_gpd)
POISSON_INVERSE_GAUSSIAN = capsule(&lf_poisson_inverse_gaussian)
