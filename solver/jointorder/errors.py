"""The error that the solver raises on purpose."""

from __future__ import annotations


class ProblemError(ValueError):
    """A problem, rule or option that cannot be planned. The message says what to change."""

    supplier = ""  # the one that the message names
    item = ""  # likewise

    def of_item(self, name: str) -> ProblemError:
        self.item = name
        return self

    def about(self, supplier: str) -> ProblemError:
        """This error, naming the supplier unless it names one already."""
        if supplier and not self.supplier:
            self.args, self.supplier = (f"Supplier {supplier}: {self}",), supplier
        return self
