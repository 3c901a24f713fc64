import re
from html import unescape
from html.parser import HTMLParser

import pytest

import pepsim


class Page(HTMLParser):
    """A page's tags, its text, and its tables' cells by the name of their row."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.pieces = [], []
        self.feed(html)
        self.text = " ".join(" ".join(self.pieces).split())
        rows = re.findall(
            r'<th scope="row"[^>]*>(?:<a .*?>)?(.*?)(?:</a>)?(?: <small>|</th>)(.*?)</tr>', html, re.DOTALL
        )
        self.rows = {
            unescape(name): [
                re.sub("<.*?>", "", cell).strip() for cell in re.findall("<td>(.*?)</td>", cells)
            ]
            for name, cells in reversed(rows)
        }

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.pieces.append(data)


@pytest.fixture(scope="session")
def report():
    return lambda result, **arguments: Page(pepsim.html_report(result, **arguments))
