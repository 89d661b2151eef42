"""What version 1 stored opens, and predicts as it did then."""

import json
import shutil

import numpy as np
import pytest

from lop_core.errors import InputError
from lop_core.workspace import Workspace, read_lop
from tests.workspace.make_version_1 import FOLDER

EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def check(analysis):
    expected = EXPECTED[analysis.name]
    for key, proba in expected.items():
        np.testing.assert_allclose(analysis.posteriors(key).proba, proba, atol=1e-8)
    again, _ = analysis.model.predict(analysis.predictions[0].data)
    np.testing.assert_allclose(again, expected["new-1"], atol=1e-8)
    fold = analysis.validation.fold_of[0] == 0
    again, _ = analysis.validation.models[0].predict(analysis.data.take(fold))
    np.testing.assert_allclose(again, np.array(expected["cv"])[fold], atol=1e-8)
    assert analysis.permutation.complete


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FOLDER / "workspace", tmp_path / "data")


@pytest.mark.parametrize("name", EXPECTED)
def test_lop_file(name):
    check(read_lop(FOLDER / f"{name}.lop"))


def test_workspace(folder):
    analyses = Workspace(folder).analyses
    assert {info.name for info in analyses.list()} == set(EXPECTED)
    for info in analyses.list():
        assert (info.fit.state, info.damaged) == ("done", False)
        check(analyses.load(info.id))


def bump(path):
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 2}))


def test_newer_workspace_is_refused(folder):
    bump(folder / "workspace.json")
    with pytest.raises(InputError, match="newer version"):
        Workspace(folder)


def test_newer_analysis_is_refused_and_the_others_open(folder):
    newer, other = sorted((folder / "analyses").iterdir())
    bump(newer / "analysis.json")
    analyses = Workspace(folder).analyses
    assert "newer version" in analyses.info(newer.name).problem
    with pytest.raises(InputError, match="newer version"):
        analyses.load(newer.name)
    check(analyses.load(other.name))
