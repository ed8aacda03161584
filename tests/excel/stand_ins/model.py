"""Excel's objects, for the stand-ins of COM and appscript.

Cells, formulas, spills, tables, filters, protection and notes are pyOpenVBA's, whose authors measured them
against Excel. This file adds charts and the refusals that it lacks. None of it is Excel.
"""

import datetime as dt
import re
import zipfile
from collections import Counter
from decimal import Decimal
from pathlib import Path
from types import MethodType, SimpleNamespace

from pyopenvba.apps.excel import ExcelApplication, Range
from pyopenvba.apps.excel._model import Application, Workbook, Worksheet
from pyopenvba.apps.excel._visible import visible_areas
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, NOTHING, NULL, VBAArray, VBADate, VBAInt, VBAObject
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.interpreter._preprocess import strip_directives
from pyopenvba.interpreter._values import VBAErrorValue

from tests.excel.stand_ins import shortcuts

SERVICES = Path(__file__).parents[3] / "addin/vba/JointOrderServices.bas"
VERY_HIDDEN, UNKNOWN_NAME = 2, 2029
ERROR_BASE = -2146828288  # COM adds a cell's error number to this
calls = Counter()
# pyOpenVBA would cut a block's values off at the used range, and declines to guess two things.
Range.bounded = lambda cells: cells.first
Range._array_areas = lambda cells, array: visible_areas(cells) or cells.areas
shortcuts.install()
_ROW_HEIGHT, _ALL_VALIDATION, _AUTOMATIC = 15, -4174, -4105


def compiled(source, on_mac):
    """The VBA that this system's `#If` lines leave. pyOpenVBA cannot read a comment after one."""
    source = re.sub(r"(?m)^( *#[^'\r\n]*)'[^\r\n]*", r"\1", source)
    return strip_directives(source, constants={"Mac": on_mac, "Win32": not on_mac, "Win64": not on_mac})


class Refused(Exception):
    """Excel's run-time error 1004. Its arguments are those of pywin32's com_error."""

    hresult = -2147352567

    def __init__(self, text):
        self.excepinfo = (0, "Microsoft Excel", text, None, 0, ERROR_BASE + 1004)
        super().__init__(self.hresult, "Exception occurred.", self.excepinfo, None)


class Dispatched:
    """Any of Excel's objects."""


class Part(Dispatched, SimpleNamespace):
    """An object with nothing but properties."""


class Object(Dispatched):
    """One of pyOpenVBA's objects, with its members and values as pywin32 shows them."""

    def __init__(self, excel, target):
        vars(self).update(_excel=excel, _target=target)

    def _call(self, name, *arguments, **named):
        named = {key: to_vba(value) for key, value in named.items() if value is not None}
        arguments = [MISSING if value is None else to_vba(value) for value in arguments]
        try:
            return self._excel.to_python(self._target.vba_get(name, arguments, named))
        except VBARuntimeError as error:
            raise Refused(str(error)) from None

    def __getattr__(self, name):
        calls[name] += 1
        if added := getattr(self._excel, f"{type(self._target).__name__}_{name}", None):
            return MethodType(added, self)
        if name == "FullName" and self._excel.url:
            return self._excel.url
        if name == "Top":
            return _ROW_HEIGHT * self.Row
        member = self._target.vba_member(name)
        # Not an AttributeError, after which xlwings would try again for ever.
        assert member, f"The stand-in has no {type(self._target).__name__}.{name}"
        if member.kind == "method" or name in ("Range", "Item"):
            return MethodType(lambda self, *given, **named: self._call(name, *given, **named), self)
        return self._call(name)

    def __setattr__(self, name, value):
        calls[name] += 1
        try:
            self._target.vba_set(name, to_vba(value))
        except VBARuntimeError as error:
            raise Refused(str(error)) from None

    def __call__(self, *key):
        if key == ("jointorder.xlam",) and self._excel.has_addin:  # open, though no list shows it
            return Part(Name=key[0], Application=self._excel.app)
        return self._call("Item", *key)

    def __iter__(self):
        return map(self._excel.to_python, list(self._target.vba_iterate()))


def to_vba(value):
    if isinstance(value, Object) or hasattr(value, "_inner"):
        return getattr(value, "__dict__", {}).get("_inner", value)._target
    if isinstance(value, list | tuple):
        cells = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
        return VBAArray([(1, len(value)), (1, len(value[0]))], items=cells)
    if isinstance(value, dt.date):
        return VBADate.from_datetime(dt.datetime(*value.timetuple()[:6]))
    return VBAInt(value, "Long") if type(value) is int else EMPTY if value is None else value


class Chart(Part):
    def __init__(self):
        self.axes = {kind: Part(HasTitle=False, AxisTitle=Part(Text="")) for kind in (1, 2)}
        super().__init__(HasTitle=False, ChartTitle=Part(Text=""), HasLegend=True, source=None)
        self._oleobj_ = Part(GetIDsOfNames=lambda locale, name: name, Invoke=lambda *has_axis: True)

    def SetSourceData(self, source, plot_by):
        self.source = source.Address

    def Axes(self, kind, group):
        return self.axes[kind]


class ChartObjects(Dispatched, list):
    Count = property(len)

    def Add(self, left, top, width, height):
        added = Part(Name=f"Chart {len(self) + 1}", Chart=Chart())
        added.Delete = lambda: self.pop([each is added for each in self].index(True))
        self.append(added)
        return added

    def Item(self, key):
        found = [each for number, each in enumerate(self, 1) if key in (number, each.Name)]
        if not found:
            raise Refused("The item with the specified name wasn't found.")
        return found[0]

    __call__ = Item


class Excel:
    """Excel with one workbook open. Its `Type_Member` methods are added to pyOpenVBA's objects."""

    def __init__(self, path, services=SERVICES, on_mac=False):
        self.model = ExcelApplication.open(path, with_vba=False)
        services = compiled(services.read_text(), on_mac)
        self.model.add_module(re.sub(r"(?ms)^Public Sub Auto_Open.*?^End Sub", "", services), name="Services")
        self._subs = re.findall(r"Public Sub (\w+)", services)
        self.app = Object(self, self.model.application)
        self.book = self.app.ActiveWorkbook
        self.macros_are_on, self.has_addin = path.suffix == ".xlsm", path.suffix != ".xlsm"
        self.alerts, self.answer, self.macros_run, self.lists, self._charts = [], "no", [], [], {}
        # What each error cell but #NAME? holds and shows. pyOpenVBA's formulas cannot give the newer errors.
        self.error_number, self.error_text = 2042, "#N/A"
        self.url = None  # by which Excel names a workbook on OneDrive or SharePoint
        self.takes_english = True  # whether AppleScript does. VBA always does.
        self.model.workbook.is_1904 = b'date1904="1"' in zipfile.ZipFile(path).read("xl/workbook.xml")
        self.printing = self.model.application.printing = []  # what the page set-up did, in order
        # openpyxl saves a formula without its value, which Excel works out on opening.
        for sheet in self.model.workbook.sheets_:
            for cell in sheet.cells_.values():
                cell.stale = cell.stale or bool(cell.formula and cell.value == "")

    def to_python(self, value):
        if isinstance(value, VBAObject):
            return Object(self, value)
        if isinstance(value, VBAArray):
            rows, columns = (range(low, high + 1) for low, high in value.bounds)
            return tuple(tuple(self.to_python(value.get([r, c])) for c in columns) for r in rows)
        if any(value is blank for blank in (EMPTY, NOTHING, NULL)):
            return None
        if isinstance(value, VBAErrorValue):
            return ERROR_BASE + (UNKNOWN_NAME if value.number == UNKNOWN_NAME else self.error_number)
        if isinstance(value, VBADate):
            return value.to_datetime()
        plain = next((kind for kind in (bool, int, float, Decimal) if isinstance(value, kind)), None)
        return plain(value) if plain else value

    def alert(self, text):
        self.alerts.append(text)
        return self.answer

    def Worksheet_ChartObjects(self, sheet):
        return self._charts.setdefault(sheet._target, ChartObjects())

    def Worksheet_Move(self, sheet, **place):
        if sheet.Visible == VERY_HIDDEN:
            raise Refused("Move method of Worksheet class failed")
        return sheet._call("Move", **place)

    def Application_Evaluate(self, app, formula):
        return app._call("Evaluate", formula.replace(f"[{self.book.Name}]", ""))

    def Application_Calculate(self, what):
        """On manual, pyOpenVBA would work out a cell before those that it depends on."""
        application = self.model.application
        mode, application.calculation = application.calculation, _AUTOMATIC
        what._call("Calculate")
        application.calculation = mode

    Range_Calculate = Application_Calculate

    def Range_GetAddress(self, cells, rows, columns, style, external):
        return cells._call("Address", rows, columns, style, external)

    def Range_SpecialCells(self, cells, kind):
        if kind == _ALL_VALIDATION:  # it is asked only of cells that were just cleared
            raise Refused("No cells were found.")
        return cells._call("SpecialCells", kind)

    def Validation_Add(self, rule, Formula1, **others):
        """pyOpenVBA takes no list from a named sheet, so that name is only noted."""
        self.lists.append(Formula1)
        rule._call("Add", Formula1="=" + Formula1.rpartition("!")[2], **others)

    def RowsOf_AutoFit(self, rows):
        pass

    def Workbooks_Open(self, books, path, *options):
        self.opened = path
        return self.book

    def Application_Run(self, app, macro, *arguments):
        """A bare name finds the active workbook's copy first, even if its macros are off."""
        home, _, name = macro.rpartition("!")
        in_addin = home == "'jointorder.xlam'" or (not home and not self.book.Name.endswith(".xlsm"))
        if not (self.has_addin if in_addin else self.macros_are_on):
            raise Refused(f"Cannot run the macro '{macro}'.")
        if name not in self._subs:
            raise Refused(f"Cannot run the macro '{macro}'.")
        self.macros_run.append(macro)
        return app._call("Run", name, *arguments)


class Printing(VBAObject):
    """A sheet's PageSetup and HPageBreaks, which only note what is done to them."""

    def __init__(self, sheet):
        self.log = sheet.book.application.printing

    def vba_set(self, name, value, *others, **named):
        self.log.append(name)

    def vba_get(self, name, args=(), named=None):
        self.log.append(named["Before"].vba_get("Row"))


def _add(kind, name, getter=None, setter=None):
    kind.vba_add_member(MemberSpec(name, "property", getter, setter))


_add(Application, "Hwnd", lambda app: VBAInt(1, "Long"))
_add(Application, "Caller", lambda app: app.vba_get("ActiveCell"))
_add(Application, "PrintCommunication", setter=lambda app, is_on: app.printing.append(is_on))
_add(Workbook, "Date1904", lambda book: getattr(book, "is_1904", False))
_add(Worksheet, "PageSetup", Printing)
_add(Worksheet, "HPageBreaks", Printing)
_add(Worksheet, "ResetAllPageBreaks", lambda sheet: EMPTY)
