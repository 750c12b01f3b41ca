from lossframe.kernel cimport capsule, lf_definition

cdef extern from *:
    """
    extern const lf_definition lf_lognormal;
    extern const lf_definition lf_inverse_gaussian;
    """
    const lf_definition lf_lognormal
    const lf_definition lf_inverse_gaussian

LOGNORMAL = capsule(&lf_lognormal)
INVERSE_GAUSSIAN = capsule(&lf_inverse_gaussian)
