"""Charts for the LibreOffice engine."""

from types import SimpleNamespace

from tests.excel.bridge import struct
from tests.excel.engine_parts import Collection, Counted, forward


class Charts(Collection):
    def __init__(self, sheet):
        super().__init__(Chart(sheet, name) for name in sheet._sheet.Charts.ElementNames)
        self.sheet = sheet

    def add(self, left, top, width, height, *, chart_type, source, name, **style):
        box = struct("awt.Rectangle", *(int(points * 2540 / 72) for points in (left, top, width, height)))
        self.sheet._sheet.Charts.addNewByName(name, box, (source._at,), True, True)
        chart = Chart(self.sheet, name)
        drawn = chart._drawn()
        if chart_type.startswith("xy_scatter"):
            drawn.setDiagram(drawn.createInstance("com.sun.star.chart.XYDiagram"))
            self.sheet._sheet.Charts.getByName(name).setRanges((source._at,))
        elif chart_type == "line":
            drawn.setDiagram(drawn.createInstance("com.sun.star.chart.LineDiagram"))
            drawn.Diagram.SymbolType = -3  # none
        else:
            drawn.Diagram.Stacked = chart_type.endswith("stacked")
        drawn.Diagram.Wall.FillColor = 0xFFFFFF
        return chart


class Legend(Counted):
    def __init__(self, chart):
        self._chart = chart

    visible = forward("_chart", "HasLegend")


class Chart(Counted):
    def __init__(self, sheet, name):
        self._charts, self.name = sheet._sheet.Charts, name

    def _drawn(self):
        return self._charts.getByName(self.name).EmbeddedObject

    def _set_title(self, text):
        self._drawn().HasMainTitle = True
        self._drawn().Title.String = text

    def _axis(self, letter):
        diagram = self._drawn().Diagram

        def set_title(title, **others):
            setattr(diagram, f"Has{letter}AxisTitle", True)
            getattr(diagram, f"{letter}AxisTitle").String = title

        return SimpleNamespace(set=set_title)

    title = property(lambda self: self._drawn().Title.String, _set_title)
    legend = property(lambda self: Legend(self._drawn()))
    category_axis = property(lambda self: self._axis("X"))
    value_axis = property(lambda self: self._axis("Y"))

    def delete(self):
        self._charts.removeByName(self.name)
