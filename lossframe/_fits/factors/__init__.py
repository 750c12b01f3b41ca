"""Rating factors: a claim is exp(x·b) times a draw from a family, and a count has its exposure
multiplied by the same.

terms -> design -> portfolio (what the claims can fix) -> regression (slopes, climb) -> effects
      -> fitter (the one way to fit, with factors) -> review -> prediction
"""
