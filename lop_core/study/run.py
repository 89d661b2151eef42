"""From a dataset and settings to an analysis: the one path for the page and the command line."""

import platform
from collections.abc import Callable
from dataclasses import replace
from importlib import metadata

import numpy as np

from lop_core.data.dataset import Dataset
from lop_core.study.analysis import Analysis, Prediction
from lop_core.study.design import plan
from lop_core.study.model import Model, fit_model
from lop_core.study.settings import Settings
from lop_core.study.validation import cross_validate

_LIBRARIES = ("lop-explorer", "numpy", "scipy", "scikit-learn", "pandas", "chemotools")


def run_analysis(
    source: Dataset,
    settings: Settings | None = None,
    *,
    progress: Callable[[float, str], None] = lambda share, stage: None,
    on_model: Callable[[Analysis], None] = lambda analysis: None,
) -> Analysis:
    """Fit the model of all training rows, then cross-validate.

    `progress` gets the finished share and the stage in words. `on_model` gets the analysis as
    soon as the model exists, before cross-validation.
    """
    settings = settings or Settings()
    design = plan(source, settings)
    data = design.data
    model_work = design.cost().operations
    first = model_work / (model_work + sum(design.cost(r).operations for r in design.fold_rows()))
    model = fit_model(
        data,
        np.arange(data.n_samples),
        settings,
        lambda share: progress(first * share, "Fitting the model"),
    )
    unseen = {
        "Held-out samples": source.take(design.test_rows) if len(design.test_rows) else None,
        "Unlabelled samples": source.unlabelled,
    }
    analysis = Analysis(
        name=source.name,
        source=source,
        rows=design.rows,
        settings=settings,
        model=model,
        validation=None,
        notes=(*design.notes(), *model.classifier.notes_),
        versions=library_versions(),
        predictions=tuple(predict(model, new, name) for name, new in unseen.items() if new),
    )
    on_model(analysis)
    validation = cross_validate(
        data,
        settings,
        design.fold_of,
        lambda share: progress(first + (1 - first) * share, "Cross-validating"),
    )
    return replace(analysis, validation=validation)


def predict(model: Model, samples: Dataset, name: str) -> Prediction:
    return Prediction(name, replace(samples, unlabelled=None), *model.predict(samples))


def library_versions() -> dict[str, str]:
    versions = {"Python": platform.python_version()}
    for library in _LIBRARIES:
        try:
            versions[library] = metadata.version(library)
        except metadata.PackageNotFoundError:  # a checkout that was never installed
            versions[library] = "unknown"
    return versions
