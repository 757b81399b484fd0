from model import simulate

import leadline

parameters = {
    "rule": ["A", "B"],
    "model": ["baseline", "poor"],
    "Ftarget": leadline.Range(0.1, 0.5, 0.01),
    "Btrigger": [110e3],
}
result = leadline.optimize(
    simulate,
    parameters=parameters,
    maximize="catch",
    constraints="risk <= 0.05",
    for_each="rule",
    across="model",
    iterations={"full": 1000, "min": 50},
)
print(result.best.parameters)  # {'Btrigger': 110000.0, 'Ftarget': 0.28, 'rule': 'A'}
print(result.answers.to_pandas())
