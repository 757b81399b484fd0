"""Makes a search for each line of standard input, with the stage on the given port as its model."""

import json
import socket
import sys
from typing import Any

import leadline


def simulate(seed: int, **arguments: object) -> Any:
    line = "\t".join(f"{name}={value}" for name, value in {**arguments, "seed": seed}.items())
    with socket.create_connection(("127.0.0.1", int(sys.argv[1]))) as stage:
        stage.sendall(f"{line}\n".encode())
        reply = stage.makefile().read().strip()
    if reply == "fail":
        raise ArithmeticError(f"the stock collapsed at {arguments['x']}")
    if reply == "interrupt":
        raise InterruptedError("pre-empted")
    return json.loads(reply)


for request in sys.stdin:
    path, check, keep_results = json.loads(request)
    stopped = ""
    try:
        leadline.optimize(simulate, path, check=check, keep_results=keep_results)
    except leadline.SimulatorChangedError:
        stopped = "changed"
    except leadline.SimulationError:
        stopped = "broken"
    except leadline.LeadlineError as error:
        stopped = repr(error)
    print(stopped, flush=True)
