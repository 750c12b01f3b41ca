TRANSFORM: object
