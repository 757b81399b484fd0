from model import simulate

import leadline

parameters = {"Ftarget": leadline.Range(0.1, 0.5, 0.01), "Btrigger": [110e3, 150e3, 210e3]}
result = leadline.optimize(
    simulate, name="cod", parameters=parameters, maximize="catch", constraints=["risk <= 0.05"]
)
print(result.best.parameters)  # {'Btrigger': 110000.0, 'Ftarget': 0.34}
print(result)  # the answer and its certainty, in words
