def simulate(Ftarget, Btrigger):  # yours takes hours
    fishing = Ftarget * (1 - Btrigger / 1e6)
    return {"catch": 4e5 * fishing * (0.8 - fishing), "risk": fishing**3 * 1.8}
