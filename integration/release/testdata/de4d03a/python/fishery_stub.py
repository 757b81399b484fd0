"""Finds the best safe harvest control rule for a small fishery, with the generated stub alone.

It needs only grpcio and protobuf. Start `leadline serve`, then from the top of a clone:

    PYTHONPATH=gen/python python clients/python/examples/fishery_stub.py 127.0.0.1:7390
"""

import math
import random
import statistics
import sys
import time
import uuid

import grpc

from leadline.v1 import observation_pb2, result_pb2, service_pb2, service_pb2_grpc, study_pb2

CAPACITY = 1000.0  # the unfished biomass, in tonnes
GROWTH = 0.6
BLIM = 350.0
REPLICATES = 100
YEARS = 30

STUDY = study_pb2.Study(
    name="fishery",
    parameters=[
        study_pb2.Parameter(name="Ftarget", min=0.1, max=0.6, step=0.025),
        study_pb2.Parameter(name="Btrigger", min=200, max=500, step=50),
    ],
    objective=study_pb2.Objective(metric="catch", goal=study_pb2.GOAL_MAXIMIZE),
    constraints=[study_pb2.Constraint(metric="risk", max=0.05)],
)


def simulate(Ftarget: float, Btrigger: float, seed: int) -> dict[str, float]:
    """Fish a Schaefer stock at Ftarget, and less when it is assessed to be below Btrigger.

    Return the mean yearly catch, and the share of years with a biomass below BLIM.
    """
    weather = random.Random(seed)  # every rule meets the same good and bad years
    catches, lows = [], []
    for _ in range(REPLICATES):
        biomass = CAPACITY / 2
        for _ in range(YEARS):
            assessed = biomass * weather.lognormvariate(0, 0.2)
            fishing = Ftarget * min(1, assessed / Btrigger)
            catch = min(assessed * -math.expm1(-fishing), 0.9 * biomass)
            biomass += GROWTH * biomass * (1 - biomass / CAPACITY) - catch
            biomass = max(1, biomass * weather.lognormvariate(0, 0.15))
            catches.append(catch)
            lows.append(biomass < BLIM)
    return {"catch": statistics.fmean(catches), "risk": statistics.fmean(lows)}


def search(address: str) -> result_pb2.Result:
    """Suggest, simulate and report until the study is finished."""
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        stub = service_pb2_grpc.StudyServiceStub(channel)
        stub.CreateStudy(service_pb2.CreateStudyRequest(study=STUDY), timeout=60)
        while True:
            ask = service_pb2.SuggestCandidatesRequest(
                study=STUDY.name, request_id=str(uuid.uuid4()), lease_seconds=600
            )
            batch = stub.SuggestCandidates(ask, timeout=60)
            for candidate in batch.candidates:
                metrics = simulate(**candidate.parameters, seed=candidate.seed)
                observation = observation_pb2.Observation(
                    candidate_id=candidate.id, metrics=metrics
                )
                tell = service_pb2.ReportObservationsRequest(
                    study=STUDY.name, observations=[observation]
                )
                stub.ReportObservations(tell, timeout=60)
            if batch.state == result_pb2.STATE_WAITING:  # for other workers
                time.sleep(1)
            elif batch.state != result_pb2.STATE_SEARCHING:
                break
        reply: service_pb2.GetResultResponse = stub.GetResult(
            service_pb2.GetResultRequest(study=STUDY.name), timeout=60
        )
        return reply.result


if __name__ == "__main__":
    print(search(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:7390").summary)
