"""The public Python interface, which `tauten` exports."""

from tauten._api.expressions import Condition, Expression, array, element
from tauten._api.model import Model
from tauten._api.options import Options
from tauten._api.results import Domains, Interrupted, Result, Solution, Status
from tauten._api.solver import Solver
from tauten._model.errors import TautenError

__all__ = [
    "Condition",
    "Domains",
    "Expression",
    "Interrupted",
    "Model",
    "Options",
    "Result",
    "Solution",
    "Solver",
    "Status",
    "TautenError",
    "array",
    "element",
]
