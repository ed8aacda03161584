"""Installed outside the checkout, with only its declared dependencies, the package does its main job."""

import json
import shutil
import zipfile

import pytest

from tests.packaged.products import PACKAGING, ROOT, install, run

pytestmark = PACKAGING


def do_the_main_job(scripts, folder):
    jointorder = scripts / "jointorder"
    plans = []
    for name in ("plan.xlsx", "plan.xlsm"):
        run(jointorder, "new", name, cwd=folder)
        plans.append(json.loads(run(jointorder, "solve", name, "-o", "report.xlsx", "--json", cwd=folder)))
    assert plans[0]["groups"] == plans[1]["groups"]
    priced = json.loads(run(jointorder, "evaluate", "report.xlsx", "--json", cwd=folder))
    costs = [group["cost"]["total"] for group in plans[0]["groups"]]
    assert min(costs) > 0 and [group["cost"]["total"] for group in priced["groups"]] == pytest.approx(costs)
    with zipfile.ZipFile(folder / "plan.xlsm") as workbook:
        assert "xl/vbaProject.bin" in workbook.namelist()


def test_from_a_wheel(installed, tmp_path):
    do_the_main_job(installed, tmp_path)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_from_a_git_url(tmp_path):
    """This is the last commit, without any changes made since."""
    do_the_main_job(install(tmp_path / "venv", f"git+{ROOT.as_uri()}"), tmp_path)
    shutil.rmtree(tmp_path / "venv")
