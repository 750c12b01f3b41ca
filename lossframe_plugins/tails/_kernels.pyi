PARETO1: object
GPD: object
