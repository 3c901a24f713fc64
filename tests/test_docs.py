"""Runs the examples in the docs.

A page's blocks run in order, in an empty folder:

    sh       each line, with any here-document, is a command that must succeed
    text     straight after an sh or python block, what that prints; a line `...` stands for lines left out
    python   in one namespace for the page
    r        with Rscript, if R and ncdf4 are installed

Any other block, such as `console` or `py`, is not run. With PEPSIM_REDRAW set, the pictures that a page
both draws and shows are copied to docs/images.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ALL_PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PAGES = [page for page in ALL_PAGES if re.search(r"^```(sh|python)$", page.read_text("utf-8"), re.MULTILINE)]

COMMAND = re.compile(r"[^\n]*<<'END'\n.*?\nEND\n|[^\n]+", re.DOTALL)
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"\d[\d,]*(?:\.(\d+))?")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_s_examples_run(page, cli, capsys):
    text = page.read_text(encoding="utf-8")
    blocks, namespace = BLOCK.findall(text), {}
    for language, code, shown in blocks:
        if language == "python":
            capsys.readouterr()
            exec(compile(code, page.name, "exec"), namespace)
            assert_shows(shown, capsys.readouterr().out)
        elif language == "sh":
            assert_shows(
                shown, "".join(run_line(line, cli) for line in COMMAND.findall(code.replace("\\\n", " ")))
            )
        elif language == "r" and has_r():
            succeed(["Rscript", "-"], code)
    pictures = re.findall(r"images/([\w.-]+)\)", text)
    if page.stem == "gallery" or page.parent.name == "tutorials":
        assert pictures and all(Path(name).is_file() for name in pictures)
        for name in pictures if os.environ.get("PEPSIM_REDRAW") else ():
            shutil.copy(name, ROOT / "docs" / "images")
    if any(language == "r" for language, _, _ in blocks) and not has_r():
        pytest.skip("all but the R examples ran: they need Rscript and ncdf4")


def test_every_link_leads_somewhere():
    def prose(page):
        return BLOCK.sub("", page.read_text(encoding="utf-8"))

    def anchors(page):
        headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    for page in ALL_PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
            target = page.parent / name if name else page
            assert target.is_file(), f"{page.name}: {name}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {name}#{anchor}"


def run_line(line, cli):
    """A plain pepsim command runs in this process, which saves a second. Anything else goes to the shell."""
    if "\n" in line:
        return succeed(["sh", "-c", line])
    lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    words = list(lexer)
    if words[:1] != ["pepsim"] or "$" in line or any(set(word) <= set("|&;<>") for word in words):
        return succeed(["sh", "-c", line])
    status, out, err = cli(*words[1:])
    assert status == 0, f"{line}\n{err}"
    return out


def succeed(command, script=""):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        command, input=script, capture_output=True, text=True, env=os.environ | {"PATH": path}
    )
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


@cache
def has_r():
    probe = ["Rscript", "-e", "library(ncdf4)"]
    return bool(shutil.which("Rscript")) and subprocess.run(probe, capture_output=True).returncode == 0


def assert_shows(shown, printed):
    """The lines shown were printed, in this order."""
    remaining = iter(printed.splitlines())
    for line in shown.splitlines():
        if line.strip() not in ("", "..."):
            assert any(agrees(line, other) for other in remaining), f"{line}\nis not in\n{printed}"


def agrees(shown, printed):
    """Other processors round otherwise, so a figure may be off in its last or in its fifth digit."""
    if NUMBER.sub("0", shown).split() != NUMBER.sub("0", printed).split():
        return False
    for ours, theirs in zip(NUMBER.finditer(shown), NUMBER.finditer(printed), strict=True):
        expected, found = (float(match[0].replace(",", "")) for match in (ours, theirs))
        last_digit = 10.0 ** -len(ours[1] or "") if ours[1] or "," in ours[0] else 0
        if abs(found - expected) > max(1.5 * last_digit, 1e-5 * expected):
            return False
    return True


def test_a_figure_that_is_out_of_date_is_noticed():
    assert_shows("2040  0.9867\n...\n2050  5,400,001", "2040 0.9868\n2041 1\n2050 5,400,004")
    for printed in ("2040  0.9767", "2041  0.9867", "year  0.9867"):
        with pytest.raises(AssertionError):
            assert_shows("2040  0.9867", printed)
