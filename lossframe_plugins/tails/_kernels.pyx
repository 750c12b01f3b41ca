from lossframe.kernel cimport capsule, lf_definition

cdef extern from *:
    """
    extern const lf_definition lf_pareto1;
    extern const lf_definition lf_gpd;
    """
    const lf_definition lf_pareto1
    const lf_definition lf_gpd

PARETO1 = capsule(&lf_pareto1)
GPD = capsule(&lf_gpd)
