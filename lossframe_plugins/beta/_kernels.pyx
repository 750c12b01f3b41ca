from lossframe.kernel cimport capsule, lf_definition

cdef extern from *:
    """
    extern const lf_definition lf_beta_family;
    """
    const lf_definition lf_beta_family

BETA_FAMILY = capsule(&lf_beta_family)
