from model import simulate

import leadline

with leadline.Client() as client:
    study = client.study("cod")
    study.update(constraints=["risk <= 0.1"])  # keeps every run
    study.tell_table([{"Ftarget": 0.2, "Btrigger": 110e3, "catch": 44286.4, "risk": 0.0101516}])
    while batch := study.ask(wait=True):
        for candidate in batch:
            study.tell(candidate, simulate(**candidate.parameters))

    print(study.result().best.parameters)  # {'Btrigger': 210000.0, 'Ftarget': 0.48}
    print(study.predict().to_pandas())
    print(study.trade_offs([0.01, 0.05]).to_pandas())
    study.save_report("cod.html")
