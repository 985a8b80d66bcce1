"""A FlatZinc file as a model of the Python interface."""

from __future__ import annotations

import os
import warnings

from tauten._api.builder import NamedOutput, adopted
from tauten._api.model import Model, model_of
from tauten_flatzinc._annotations import stated_search
from tauten_flatzinc._output import SolutionFormat
from tauten_flatzinc._reader import read_file
from tauten_flatzinc._translation import translate


def read_model(path: str | os.PathLike[str]) -> Model:
    document = read_file(os.fspath(path))
    model = translate(document)
    outputs = SolutionFormat(document, model)
    model.outputs, model.arrays = outputs.variables, outputs.arrays()
    stated, messages = stated_search(document, model)
    for message in messages:
        warnings.warn(message, stacklevel=3)
    named = {
        name: NamedOutput(outputs.columns(name), shape, outputs.is_boolean(name))
        for name, shape in outputs.shapes.items()
    }
    return model_of(adopted(model, stated, named))
