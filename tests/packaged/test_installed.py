"""Installed outside the checkout, with only its declared dependencies, the package does its main job."""

import json
import sys
import zipfile
from pathlib import Path

import pytest

from tests.packaged.products import PACKAGING, ROOT, run

pytestmark = PACKAGING


def test_from_a_wheel(installed, tmp_path):
    jointorder = installed / "jointorder"
    plans = []
    for name in ("plan.xlsx", "plan.xlsm"):
        run(jointorder, "new", name, cwd=tmp_path)
        plans.append(json.loads(run(jointorder, "solve", name, "-o", "report.xlsx", "--json", cwd=tmp_path)))
    assert plans[0]["groups"] == plans[1]["groups"]
    priced = json.loads(run(jointorder, "evaluate", "report.xlsx", "--json", cwd=tmp_path))
    costs = [group["cost"]["total"] for group in plans[0]["groups"]]
    assert min(costs) > 0 and [group["cost"]["total"] for group in priced["groups"]] == pytest.approx(costs)
    with zipfile.ZipFile(tmp_path / "plan.xlsm") as workbook:
        assert "xl/vbaProject.bin" in workbook.namelist()


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_from_a_git_url(wheel, tmp_path):
    """It gives the wheel that is tried above, byte for byte. Changes that are not committed may differ."""
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, f"git+{ROOT.as_uri()}")
    changed = run("git", "status", "--porcelain", "--untracked-files=all", cwd=ROOT)
    ours, cloned = (
        {(each.filename, each.CRC) for each in zipfile.ZipFile(path).infolist()}
        for path in (wheel, tmp_path / wheel.name)
    )
    different = {name for name, _ in ours ^ cloned if not (changed and ".dist-info" in name)}
    assert len(cloned) > 100 and not {name for name in different if Path(name).name not in changed}
