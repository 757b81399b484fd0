from model import simulate

import leadline

with leadline.Client() as client:
    study = client.study("cod")
    study.update(constraints=["risk <= 0.1"])  # keeps every run
    earlier = [{"Ftarget": 0.205, "Btrigger": 110e3, "catch": 45068.8, "risk": 0.0109321}]
    study.tell_table(earlier, off_grid=True)
    while batch := study.ask(wait=True):
        for candidate in batch:
            study.tell(candidate, simulate(**candidate.parameters, seed=candidate.seed))

    print(study.result().best.parameters)  # {'Btrigger': 210000.0, 'Ftarget': 0.48}
    print(study.predict().to_pandas())
    print(study.trade_offs([0.01, 0.05]).to_pandas())
    study.save_report("cod.html")
