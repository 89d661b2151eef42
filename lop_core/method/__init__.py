"""The Local Projections classifier, its hybrid extension, and what explains their results."""

from lop_core.method.classifiers import (
    Classifier,
    HybridLocalProjectionClassifier,
    LocalProjectionClassifier,
    fit_with_progress,
    predict_with_distance,
)
from lop_core.method.limits import (
    DEFAULT_MAX_CORES,
    MAX_CORES_ABOVE_ROWS,
    MIN_CLASS_ROWS,
    Cost,
    KRange,
    estimate_cost,
    k_range,
)
from lop_core.method.state import classifier_from_state, classifier_to_state
from lop_core.method.threads import single_threaded_blas

__all__ = [
    "DEFAULT_MAX_CORES",
    "MAX_CORES_ABOVE_ROWS",
    "MIN_CLASS_ROWS",
    "Classifier",
    "Cost",
    "HybridLocalProjectionClassifier",
    "KRange",
    "LocalProjectionClassifier",
    "classifier_from_state",
    "classifier_to_state",
    "estimate_cost",
    "fit_with_progress",
    "k_range",
    "predict_with_distance",
    "single_threaded_blas",
]
