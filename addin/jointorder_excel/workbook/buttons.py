"""The buttons and the Python that their VBA asks for. The frozen helper imports this first: keep it light."""

from dataclasses import dataclass

UDF_MODULE = "jointorder_excel.live.udfs"


@dataclass(frozen=True)
class Button:
    """One action. `name` is what `macros.run` takes."""

    name: str
    label: str

    @property
    def macro(self) -> str:
        """The Sub in JointOrderButtons.bas."""
        return f"JointOrder{self.name.capitalize()}"


BUTTONS = (
    Button("order", "Order today"),
    Button("record", "Record order"),
    Button("solve", "Solve"),
    Button("check", "Check data"),
    Button("evaluate", "Price my levels"),
    Button("outlook", "Outlook"),
    Button("owner", "For the owner"),
    Button("minmax", "Min and Max"),
    Button("report", "Export report"),
    Button("compare", "Compare"),
    Button("sensitivity", "Sensitivity"),
    Button("fit", "Fit demand"),
    Button("backtest", "Backtest"),
)
LABELS = {button.name: button.label for button in BUTTONS}


def python_command(name: str) -> str:
    """What a button hands to xlwings' RunPython. Workbooks already sent out hold this text for ever."""
    return f"from jointorder_excel.live import macros; macros.run('{name}')"
