MIXTURE: object
