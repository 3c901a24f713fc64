"""Charts and the HTML report. The charts' public face is `pepsim.plot`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pepsim.report.page import html_report

__all__ = ["html_report"]


def __getattr__(name: str) -> Any:
    # On first use, so that a model's chart can import `style` without the page's libraries.
    if name != "html_report":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    from pepsim.report.page import html_report

    return html_report
