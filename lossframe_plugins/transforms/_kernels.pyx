from lossframe.kernel cimport capsule, lf_definition

cdef extern from *:
    """
    extern const lf_definition lf_transform;
    """
    const lf_definition lf_transform

TRANSFORM = capsule(&lf_transform)
