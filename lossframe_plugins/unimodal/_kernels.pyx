from lossframe.kernel cimport capsule, lf_definition

cdef extern from *:
    """
    extern const lf_definition lf_compound_unimodal;
    """
    const lf_definition lf_compound_unimodal

COMPOUND_UNIMODAL = capsule(&lf_compound_unimodal)
