from lossframe.kernel cimport capsule, lf_definition

cdef extern from *:
    """
    extern const lf_definition lf_discretized;
    extern const lf_definition lf_zeros;
    """
    const lf_definition lf_discretized
    const lf_definition lf_zeros

DISCRETIZED = capsule(&lf_discretized)
ZEROS = capsule(&lf_zeros)
