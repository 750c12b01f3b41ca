COMPOSITE: object
SPLICE: object
