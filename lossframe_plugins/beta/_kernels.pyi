BETA_FAMILY: object
