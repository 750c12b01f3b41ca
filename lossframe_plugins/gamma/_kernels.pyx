from lossframe.kernel cimport capsule, lf_definition

cdef extern from *:
    """
    extern const lf_definition lf_gamma_family;
    """
    const lf_definition lf_gamma_family

GAMMA_FAMILY = capsule(&lf_gamma_family)
