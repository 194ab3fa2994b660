"""Unit commitment: which plants run in each period, and at what output, at least cost.

The names in `__all__` and the functions of `unitcommit.plot` are the public API.
"""

from unitcommit._version import __version__ as __version__
from unitcommit.cases import kazarlis, taipower
from unitcommit.checking.findings import Violation
from unitcommit.errors import DataWarning, InputError
from unitcommit.io.pypsa.reader import from_pypsa
from unitcommit.io.pypsa.writer import to_pypsa
from unitcommit.io.reader import read
from unitcommit.io.rts_folder import from_rts_gmlc
from unitcommit.io.tables.reader import from_tables
from unitcommit.model.branches import Line, Link
from unitcommit.model.budget import Budget
from unitcommit.model.constraint import Constraint
from unitcommit.model.problem import Problem
from unitcommit.model.product import Offer, ReserveProduct
from unitcommit.model.risk import Risk
from unitcommit.model.store import Store
from unitcommit.model.terms import (
    award,
    charge,
    discharge,
    energy,
    flow,
    power,
    start,
    status,
    stop,
)
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.windows import UnitState
from unitcommit.result import Interrupted, Result
from unitcommit.result_data import BindingLimit
from unitcommit.rolling.solve import solve_rolling
from unitcommit.simulation.many import Runs, simulate_many
from unitcommit.simulation.run import Run, read_run
from unitcommit.simulation.simulate import simulate
from unitcommit.solving.evaluation import Evaluation, evaluate
from unitcommit.solving.many import solve_many, solve_stream
from unitcommit.solving.options import BbOptions, DpOptions, IdeOptions, PaperOptions
from unitcommit.solving.plans import evaluate_plan
from unitcommit.solving.request import Progress
from unitcommit.solving.results import Failure, Results
from unitcommit.solving.single import solve
from unitcommit.uncertainty.assessment import assess
from unitcommit.uncertainty.drawing import draw_scenarios
from unitcommit.uncertainty.reduction import reduce_scenarios
from unitcommit.verify import check

__all__ = [
    "BbOptions",
    "BindingLimit",
    "Budget",
    "Constraint",
    "DataWarning",
    "DpOptions",
    "Evaluation",
    "Failure",
    "IdeOptions",
    "InputError",
    "Interrupted",
    "Line",
    "Link",
    "Offer",
    "PaperOptions",
    "Problem",
    "Progress",
    "Renewable",
    "ReserveProduct",
    "Result",
    "Results",
    "Risk",
    "Run",
    "Runs",
    "Store",
    "Unit",
    "UnitState",
    "Violation",
    "assess",
    "award",
    "charge",
    "check",
    "discharge",
    "draw_scenarios",
    "energy",
    "evaluate",
    "evaluate_plan",
    "flow",
    "from_pypsa",
    "from_rts_gmlc",
    "from_tables",
    "kazarlis",
    "power",
    "read",
    "read_run",
    "reduce_scenarios",
    "simulate",
    "simulate_many",
    "solve",
    "solve_many",
    "solve_rolling",
    "solve_stream",
    "start",
    "status",
    "stop",
    "taipower",
    "to_pypsa",
]
