"""Find the best safe setting of an expensive simulator from a few runs.

    result = leadline.optimize(
        simulate,
        parameters={"Ftarget": leadline.Range(0.1, 0.5, 0.01), "Btrigger": [110e3, 150e3, 210e3]},
        maximize="catch",
        constraints=["risk <= 0.05"],
    )

`Client` and `Study` give the rest of the service, and `leadline.v1` holds the generated stubs.
"""

# In a clone or an editable install, the stubs lie in a second folder of this name.
__path__ = __import__("pkgutil").extend_path(__path__, __name__)

from leadline._client import Client, optimize
from leadline._errors import (
    AlreadyExistsError,
    AuthenticationError,
    InvalidArgumentError,
    LeadlineError,
    NotFoundError,
    SimulationError,
    SimulatorChangedError,
    UnavailableError,
)
from leadline._records import (
    Answer,
    Candidate,
    Diagnostics,
    Emulator,
    Estimate,
    FailedCell,
    LeaveOneOut,
    Observation,
    Prediction,
    Result,
    ResultWarning,
    Rows,
    Series,
    SimulatedCell,
    TradeOff,
)
from leadline._settings import Range
from leadline._study import Study

__version__ = "0.1.0"

__all__ = [
    "AlreadyExistsError",
    "Answer",
    "AuthenticationError",
    "Candidate",
    "Client",
    "Diagnostics",
    "Emulator",
    "Estimate",
    "FailedCell",
    "InvalidArgumentError",
    "LeadlineError",
    "LeaveOneOut",
    "NotFoundError",
    "Observation",
    "Prediction",
    "Range",
    "Result",
    "ResultWarning",
    "Rows",
    "Series",
    "SimulatedCell",
    "SimulationError",
    "SimulatorChangedError",
    "Study",
    "TradeOff",
    "UnavailableError",
    "optimize",
]
