import random
from statistics import fmean


def simulate(Ftarget, Btrigger, seed, iterations=1000, rule="A", model="baseline"):
    dice = random.Random(seed)  # every rule meets the same futures
    recruitment = fmean(dice.gauss(1, 0.01) for _ in range(iterations))
    fishing = Ftarget * (1 - Btrigger / 1e6)
    return {
        "catch": {"A": 4e5, "B": 3.8e5}[rule] * fishing * (0.8 - fishing) * recruitment,
        "risk": fishing**3 * {"baseline": 1.8, "poor": 3}[model],
    }
