import argparse
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from lop_core import InputError, Settings, draw, run_analysis, write_lop
from lop_core.plots.catalogue import every_chart
from lop_core.plots.report import bundle
from lop_server.commands import export
from tests.plots.printed import awkward_analysis, pdf_page


def lop_export(*arguments):
    parser = argparse.ArgumentParser()
    export.register(parser.add_subparsers())
    args = parser.parse_args(["export", *map(str, arguments)])
    args.run(args)


@pytest.fixture(scope="module")
def analysis():
    source = awkward_analysis().source
    return run_analysis(source.take(source.codes < 2), Settings(k=3, folds=2))


@pytest.fixture
def saved(analysis, tmp_path):
    write_lop(analysis, tmp_path / "mine.lop")
    return tmp_path / "mine.lop"


def test_writes_every_figure_a_report_and_a_script_that_runs(analysis, saved, tmp_path, capsys):
    out = tmp_path / "new" / "folder"
    lop_export(saved, "--out", out)
    stems = [stem for stem, _ in every_chart(analysis)]
    assert f"Wrote {len(stems)} figures" in capsys.readouterr().out
    for stem in stems:
        pdf = (out / "figures" / f"{stem}.pdf").read_bytes()
        assert b"/Subtype /Image" not in pdf
        assert pdf_page(pdf).extract_text().strip()
        assert len(pd.read_csv(out / "tables" / f"{stem}.csv").columns) > 1
    assert (out / "report.html").read_text("utf-8").count("<figure") == len(stems)
    assert (out / "analysis.lop").read_bytes() == saved.read_bytes()
    done = subprocess.run([sys.executable, out / "reproduce.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Reproduced" in done.stdout


def test_flags_reach_the_figures_also_beside_the_analysis(analysis, saved, tmp_path, monkeypatch):
    monkeypatch.setattr(bundle, "every_chart", lambda it, view: [("pair", draw(it, "pair", view))])
    flags = "--format tiff --width double --dpi 127 --greyscale --posteriors training"
    lop_export(saved.rename(tmp_path / "analysis.lop"), "--out", tmp_path, *flags.split())
    with Image.open(tmp_path / "figures" / "pair.tiff") as image:
        assert (image.mode, image.info["dpi"]) == ("L", (127, 127))
        assert image.width == pytest.approx(175 * 5, abs=1)
    table = pd.read_csv(tmp_path / "tables" / "pair.csv")
    np.testing.assert_allclose(table["P(A)"], analysis.posteriors("training").proba[:, 0])


@pytest.mark.parametrize(
    ("flags", "remedy"), [(["--dpi", 5], "72 to 1,200"), (["--posteriors", "x"], "cv, training")]
)
def test_a_mistake_writes_nothing(saved, tmp_path, flags, remedy):
    with pytest.raises(InputError, match=remedy):
        lop_export(saved, "--out", tmp_path / "out", *flags)
    assert not (tmp_path / "out").exists()


def test_another_analysis_in_the_folder_is_not_replaced(saved, tmp_path):
    (tmp_path / "analysis.lop").write_bytes(b"another")
    with pytest.raises(InputError, match="another folder"):
        lop_export(saved, "--out", tmp_path)
    assert (tmp_path / "analysis.lop").read_bytes() == b"another"
