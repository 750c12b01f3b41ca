from lossframe.kernel cimport capsule, lf_definition

cdef extern from *:
    """
    extern const lf_definition lf_composite;
    extern const lf_definition lf_splice;
    """
    const lf_definition lf_composite
    const lf_definition lf_splice

COMPOSITE = capsule(&lf_composite)
SPLICE = capsule(&lf_splice)
