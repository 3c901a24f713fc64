"""The HTML report."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.report.page import html_report
else:
    __getattr__ = on_first_use(__name__)
