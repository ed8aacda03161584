"""A LibreOffice of our own, in which a workbook's real VBA runs from the button to the filled cells.

Only xlwings' class is replaced, as it needs Windows: its command and its function server call back
into this process, where the command runs against the engine in engine.py.
"""

import os
import re
import signal
import subprocess
import time
import uuid

import xlwings

from jointorder_excel.live import udfs
from jointorder_excel.workbook import vba
from jointorder_excel.workbook.buttons import UDF_MODULE
from tests.excel import engine
from tests.excel.bridge import properties, struct, uno, unohelper
from tests.excel.engine_parts import calls

PYTHON = "/jointorder/python"
NAMED_VALUE = """
Function NamedValue(key, content)
    Dim pair As New com.sun.star.beans.NamedValue
    pair.Name = key
    pair.Value = content
    NamedValue = pair
End Function
"""
STAND_IN = """Option VBASupport 1
Option ClassModule
Function ExecuteWindows(frozen, command, interpreter, paths)
    ExecuteMac command, interpreter, paths
End Function
Sub ExecuteMac(command, interpreter, paths)
    GetDefaultContext().getValueByName("{python}").execute(Array(NamedValue("run", command)))
End Sub
Function XLPy()
    Set XLPy = New FunctionServer
End Function
Function GetConfig(key)
    Dim found As String
    GetConfigFromFile "{config}", CStr(key), found
    GetConfig = found
End Function
Function FileExists(ByVal path As String) As Boolean
    FileExists = path <> "" And Dir(path) <> ""
End Function
"""
FUNCTION_SERVER = """Option VBASupport 1
Option ClassModule
Public Function CallUDF(moduleName, functionName, values)
    Dim answer, grid(), i, j
    answer = GetDefaultContext().getValueByName("{python}").execute( _
        Array(NamedValue(moduleName, functionName), NamedValue("values", values)))
    If IsArray(answer) Then
        ReDim grid(UBound(answer), UBound(answer(0)))
        For i = 0 To UBound(answer)
            For j = 0 To UBound(answer(0))
                grid(i, j) = answer(i)(j)
            Next j
        Next i
        answer = grid
    End If
    CallUDF = answer
End Function
"""
SETTINGS = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/L10N">
<prop oor:name="ooSetupSystemLocale"><value>{locale}</value></prop></item>
</oor:items>
"""


class Python(unohelper.Base, uno.getClass("com.sun.star.task.XJob")):
    """What the stand-in calls in place of the helper."""

    def __init__(self):
        self.commands, self.errors = [], []

    def execute(self, pairs):
        try:
            if pairs[0].Name == UDF_MODULE:
                answer = getattr(udfs, pairs[0].Value)(*pairs[1].Value)
                return tuple(map(tuple, answer)) if isinstance(answer, list) else answer
            self.commands.append(pairs[0].Value)
            exec(pairs[0].Value, {})
        except BaseException as error:
            self.errors.append(error)
        return None


class Office:
    def __init__(self, folder, locale="en-US", headless=True):
        (folder / "user").mkdir(parents=True)
        (folder / "user" / "registrymodifications.xcu").write_text(SETTINGS.format(locale=locale))
        self.config = folder / "jointorder.conf"
        self.config.write_text(f'"INTERPRETER_WIN","{self.config}"\n')
        self.folder, self.headless, self.python = folder, headless, Python()
        self.start()

    def start(self):
        pipe = f"pipe,name=jointorder{uuid.uuid4().hex};urp;"
        flags = ["--norestore", "--nologo", "--nodefault", *(["--headless"] if self.headless else [])]
        self.process = subprocess.Popen(
            ["soffice", *flags, f"-env:UserInstallation={self.folder.as_uri()}", f"--accept={pipe}"],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self.context = self._connect(pipe)
        self.desktop = self.context.getValueByName("/singletons/com.sun.star.frame.theDesktop")
        self.context.insertByName(PYTHON, self.python)

    def _connect(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        for _ in range(600):
            try:
                return resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
            except uno.getClass("com.sun.star.connection.NoConnectException"):
                if self.process.poll() is not None:
                    break
                time.sleep(0.3)
        self.stop()
        raise RuntimeError(f"LibreOffice did not start (exit status {self.process.returncode})")

    def stop(self):
        if self.process.returncode is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def is_alive(self):
        try:
            return self.process.returncode is None and self.context.hasByName(PYTHON)
        except Exception:
            return False

    def restart_if_dead(self):
        if not self.is_alive():
            self.stop()
            self.start()

    def open(self, path, macros=None):
        """Open a workbook. `macros` is the open add-in, for a workbook with no VBA of its own."""
        self.restart_if_dead()
        options = {"FilterName": "Calc MS Excel 2007 VBA XML"} if path.suffix == ".xlam" else {}
        document = self.desktop.loadComponentFromURL(
            path.as_uri(), "_blank", 0, properties(MacroExecutionMode=4, OnMainThread=True, **options)
        )
        self.settle()
        if path.suffix in (".xlsm", ".xlam"):
            self._stand_in(document.BasicLibraries.getByName("VBAProject"))
        return Workbook(self, document, macros)

    def settle(self):
        """Let LibreOffice finish what it does by itself, such as Auto_Open. Racing with that crashes it."""
        self.context.ServiceManager.createInstance("com.sun.star.awt.Toolkit").processEventsToIdle()

    def _stand_in(self, library):
        real = vba.classes()["xlwings"]
        reader = re.search(r"^Function GetConfigFromFile\(.*?^End Function\n", real, re.DOTALL | re.MULTILINE)
        link = STAND_IN.format(python=PYTHON, config=self.config) + reader[0]
        library.replaceByName("xlwings", link + NAMED_VALUE)
        library.insertByName("FunctionServer", FUNCTION_SERVER.format(python=PYTHON) + NAMED_VALUE)
        # LibreOffice 7.4 has no Value2. Its Value does not round currency, so it does the same job.
        bridge = library.getByName("JointOrderBridge")
        library.replaceByName("JointOrderBridge", bridge.replace(".Value2", ".Value"))


class Workbook:
    """An open workbook, as the planner and as xlwings see it."""

    def __init__(self, office, document, macros):
        self.office, self.document = office, document
        self.macros = macros or self
        self.book = xlwings.Book(impl=engine.Book(document, self._run_by_name))
        self.alerts = self.book.app.impl._alerts
        self.statuses = self.book.app.impl._statuses

    def close(self):
        try:
            self.office.settle()
            self.document.close(True)
            self.office.settle()
        except Exception:
            # LibreOffice 7.4 can crash on closing a document whose notes were read or changed.
            self.office.stop()  # the next document to be opened starts it again

    def _invoke(self, url, *arguments):
        return self.macros.document.getScriptProvider().getScript(url).invoke(arguments, (), ())[0]

    def _run_by_name(self, macro, *arguments):
        return self._invoke(self._url("JointOrderServices", macro), *arguments)

    @staticmethod
    def _url(module, macro):
        return f"vnd.sun.star.script:VBAProject.{module}.{macro}?language=Basic&location=document"

    def _as_caller(self, url, *arguments):
        python = self.office.python
        python.commands.clear()
        python.errors.clear()
        self.alerts.clear()
        calls.clear()
        self.book.set_mock_caller()
        try:
            self._invoke(url, *arguments)
        finally:
            del xlwings.Book._mock_caller
        if python.errors:
            raise python.errors[0]
        return list(python.commands)

    def press(self, label):
        """Run the macro that the button with this label is bound to. Returns the commands given to Python."""
        for sheet in self.document.Sheets:
            for form in sheet.DrawPage.Forms:
                for index in range(form.Count):
                    if form.getByIndex(index).Label == label:
                        return self._as_caller(form.getScriptEvents(index)[0].ScriptCode)
        raise LookupError(label)

    def press_ribbon(self, tag):
        """Run the ribbon's callback with a control that has this tag, as Excel does."""
        models = self.office.context.ServiceManager
        control = models.createInstance("com.sun.star.form.component.CommandButton")
        control.Tag = tag
        return self._as_caller(self._url("JointOrderRibbon", "JointOrderRibbonAction"), control)

    def answer(self, reply):
        """What the planner will say to a question."""
        self.book.app.impl._answer = reply

    def sheet(self, name):
        return self.document.Sheets.getByName(name)

    def rows(self, name):
        """The sheet's values from A1 on."""
        sheet = self.book.sheets[name]
        used = sheet.used_range
        last = (used.row + used.shape[0] - 1, used.column + used.shape[1] - 1)
        return sheet.range((1, 1), last).options(ndim=2).value

    def _header(self, name):
        rows = self.rows(name)
        top = next(at for at, row in enumerate(rows) if {"Item", "SKU", "Supplier", "Policy"} & set(row))
        return rows, top

    def table(self, name):
        """The first table on a sheet, as a dict for each row down to the last that is not blank."""
        rows, top = self._header(name)
        return [dict(zip(rows[top], row, strict=True)) for row in rows[top + 1 :] if any(row)]

    def cell(self, name, code, header):
        """LibreOffice's cell under this header, in the row that holds this code."""
        rows, top = self._header(name)
        row = next(at for at in range(top + 1, len(rows)) if code in rows[at])
        return self.sheet(name).getCellByPosition(rows[top].index(header), row)

    def setting(self, label):
        row = [row[0] for row in self.rows("Settings")].index(label)
        return self.sheet("Settings").getCellByPosition(1, row)

    def sort(self, name, first, last, column, ascending=True):
        """Whole rows, counted from 0, as Data > Sort does it."""
        field = struct("table.TableSortField")
        field.Field, field.IsAscending = column, ascending
        fields = uno.Any("[]com.sun.star.table.TableSortField", (field,))
        self.sheet(name).getCellRangeByPosition(0, first, 40, last).sort(properties(SortFields=fields))

    def text(self, name):
        return "\n".join(cell for row in self.rows(name) for cell in row if isinstance(cell, str))

    def save_as(self, path):
        self.document.storeToURL(path.as_uri(), properties(FilterName="Calc MS Excel 2007 XML"))
        return path
