"""What a job will need, so that one that cannot fit is refused before it starts."""

from typing import Any, NamedTuple

from lop_core.errors import InputError
from lop_core.study.analysis import Analysis
from lop_core.study.comparison import ComparisonPlan
from lop_core.study.design import Design
from lop_core.study.permutation import PermutationPlan
from lop_core.types import State
from lop_core.workspace.quotas import Quotas, size_in_words

# About a minute on a laptop.
_LONG_OPERATIONS = 2e12
_PROCESS_BYTES = 100 * 2**20


class Study(NamedTuple):
    """A kind of job that falls into independent parts."""

    plan: Any
    part: str  # of the analysis, where the result goes
    title: str
    stage: str


STUDIES = {
    "compare": Study(ComparisonPlan, "comparison", "comparison", "Comparing the methods"),
    "permutation": Study(
        PermutationPlan,
        "permutation",
        "permutation test",
        "Refitting with shuffled labels",
    ),
}


class Need(NamedTuple):
    memory: int
    long: bool


def study_plan(kind: str, analysis: Analysis, options: State) -> Any:
    return STUDIES[kind].plan(analysis.data, analysis.settings, options)


def fit_need(design: Design, quotas: Quotas) -> Need:
    cost = design.cost()
    operations = cost.operations + sum(design.cost(rows).operations for rows in design.fold_rows())
    # Beside one fit's own: the table, the finished model's two copies, and a fold's two.
    memory = cost.peak_bytes + 5 * design.data.X.nbytes + _PROCESS_BYTES
    _check_memory("fit", memory, quotas)
    return Need(memory, operations > _LONG_OPERATIONS)


def study_need(kind: str, analysis: Analysis, options: State, quotas: Quotas) -> Need:
    peak = study_plan(kind, analysis, options).peak_bytes
    memory = int(peak) + 2 * analysis.source.X.nbytes + _PROCESS_BYTES
    _check_memory(STUDIES[kind].title, memory, quotas)
    return Need(memory, long=True)


def _check_memory(title: str, memory: int, quotas: Quotas) -> None:
    if memory > quotas.memory_bytes:
        raise InputError(
            f"This {title} needs about {size_in_words(memory)} of memory, and jobs here may use "
            f"{size_in_words(quotas.memory_bytes)}; reduce the number of variables or samples "
            "in the table, use fewer cores or a smaller k, or have LOP_MAX_MEMORY_MB raised."
        )
