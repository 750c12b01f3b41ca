from lossframe.kernel cimport capsule, lf_definition

cdef extern from *:
    """
    extern const lf_definition lf_powered_survival;
    extern const lf_definition lf_powered_paralogistic;
    extern const lf_definition lf_density_hazard;
    """
    const lf_definition lf_powered_survival
    const lf_definition lf_powered_paralogistic
    const lf_definition lf_density_hazard

POWERED_SURVIVAL = capsule(&lf_powered_survival)
POWERED_PARALOGISTIC = capsule(&lf_powered_paralogistic)
DENSITY_HAZARD = capsule(&lf_density_hazard)
