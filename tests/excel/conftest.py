import json
from pathlib import Path

import pytest

from jointorder_excel.cli import main
from jointorder_excel.outputs.errors import DEBUG_VARIABLE
from jointorder_excel.workbook.addin import write_addin
from jointorder_excel.workbook.new import write_workbook
from tests.excel import crashes
from tests.excel.stand_ins import mac, windows
from tests.excel.stand_ins.desk import Desk
from tests.excel.steady import write_steady


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup():
    return (yield from crashes.blaming_a_dead_office())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    return (yield from crashes.blaming_a_dead_office())


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A folder with plan.xlsm, plan.xlsx and jointorder.xlam, with steady demand."""
    folder = tmp_path_factory.mktemp("built")
    write_steady(folder / "plan.xlsm")
    write_steady(folder / "plan.xlsx")
    write_addin(folder / "jointorder.xlam")
    return folder


@pytest.fixture
def example_path(tmp_path):
    """The workbook that a new user gets."""
    write_workbook(tmp_path / "example.xlsm")
    return tmp_path / "example.xlsm"


@pytest.fixture(params=[windows, mac], ids=["windows", "mac"])
def opened(request, monkeypatch, tmp_path):
    """Opens a workbook in the stand-in for each system's Excel."""
    monkeypatch.setenv(DEBUG_VARIABLE, "1")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    return lambda path, **more: Desk(path, request.param, monkeypatch, **more)


@pytest.fixture
def plan(opened, built, tmp_path):
    (tmp_path / "plan.xlsm").write_bytes((built / "plan.xlsm").read_bytes())
    return opened(tmp_path / "plan.xlsm")


def _office(tmp_path_factory, locale):
    from tests.excel.office import Office

    office = Office(tmp_path_factory.mktemp("office"), locale)
    crashes.running.append(office)
    yield office
    crashes.running.remove(office)
    office.stop()


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    yield from _office(tmp_path_factory, "en-US")


@pytest.fixture
def german_office(tmp_path_factory):
    yield from _office(tmp_path_factory, "de-DE")


@pytest.fixture
def workbook(office, built, tmp_path, monkeypatch):
    """A new macro workbook, open in LibreOffice. Errors that a planner would be spared are raised."""
    monkeypatch.setenv(DEBUG_VARIABLE, "1")
    path = tmp_path / "plan.xlsm"
    path.write_bytes((built / "plan.xlsm").read_bytes())
    opened = office.open(path)
    yield opened
    opened.close()


@pytest.fixture
def command(capsys):
    """Run the command line, and give its JSON."""

    def run(*words):
        capsys.readouterr()
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run
