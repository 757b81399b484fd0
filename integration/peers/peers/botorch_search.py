"""BoTorch's constrained log-EI, maximized greedily over the cells that are left."""

import warnings

import botorch
import torch
from botorch.acquisition import AcquisitionFunction
from botorch.acquisition.logei import qLogExpectedImprovement, qLogProbabilityOfFeasibility
from botorch.acquisition.objective import LinearMCObjective
from botorch.fit import fit_gpytorch_mll
from botorch.models import ModelListGP, SingleTaskGP
from botorch.models.transforms import Normalize
from botorch.optim import optimize_acqf_discrete
from gpytorch.mlls import SumMarginalLogLikelihood
from linear_operator.utils.warnings import NumericalWarning

from peers.table import BATCH_SIZE, Table

SETUP = f"botorch {botorch.__version__}, noise-free qLogEI"

# What SingleTaskGP's documentation gives for observations without noise.
NOISE_FREE = 1e-6

warnings.filterwarnings("ignore", category=NumericalWarning)


class BoTorchSearch:
    """Its models keep their default kernel, priors and standardization, in double precision."""

    def __init__(self, table: Table, seed: int) -> None:
        torch.manual_seed(seed)
        self.table = table
        self.cells = torch.tensor(table.cells)
        self.outcomes = torch.stack([torch.tensor(table.objective), torch.tensor(table.violation)])
        self.told: list[int] = []

    def tell(self, cells: list[int]) -> None:
        self.told += cells

    def ask(self) -> list[int]:
        left = sorted(set(range(len(self.table))) - set(self.told))
        if len(left) <= BATCH_SIZE:
            return left
        # Scoring fewer cells at a time than the default gives the same batch, and is faster.
        batch, _ = optimize_acqf_discrete(
            self.acquisition(), BATCH_SIZE, self.cells[left], max_batch_size=128
        )
        return [self.table.find(values) for values in batch.tolist()]

    def acquisition(self) -> AcquisitionFunction:
        objective, violation = self.outcomes[:, self.told]
        model = ModelListGP(self.process(objective), self.process(violation))
        fit_gpytorch_mll(SumMarginalLogLikelihood(model.likelihood, model))
        first_output = LinearMCObjective(torch.tensor([1.0, 0.0], dtype=torch.float64))
        constraints = [lambda samples: samples[..., 1]]
        if not (safe := violation <= 0).any():
            return qLogProbabilityOfFeasibility(model, constraints, objective=first_output)
        return qLogExpectedImprovement(
            model, objective[safe].max(), objective=first_output, constraints=constraints
        )

    def process(self, values: torch.Tensor) -> SingleTaskGP:
        bounds = torch.stack([self.cells.amin(dim=0), self.cells.amax(dim=0)])
        column = values.unsqueeze(-1)
        return SingleTaskGP(
            self.cells[self.told],
            column,
            torch.full_like(column, NOISE_FREE),
            input_transform=Normalize(bounds.shape[1], bounds=bounds),
        )
