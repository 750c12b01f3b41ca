DISCRETIZED: object
ZEROS: object
