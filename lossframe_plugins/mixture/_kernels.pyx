from lossframe.kernel cimport capsule, lf_definition

cdef extern from *:
    """
    extern const lf_definition lf_mixture;
    """
    const lf_definition lf_mixture

MIXTURE = capsule(&lf_mixture)
