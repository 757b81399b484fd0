from concurrent.futures import ProcessPoolExecutor

from model import simulate

import leadline

if __name__ == "__main__":
    parameters = {"Ftarget": leadline.Range(0.1, 0.5, 0.01), "Btrigger": [110e3, 210e3]}
    with ProcessPoolExecutor(4) as pool:
        print(leadline.optimize(simulate, parameters=parameters, maximize="catch", executor=pool))
