import subprocess
import sys

import matplotlib as mpl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pepsim
from pepsim.charts import style
from pepsim.charts.lettering import Numbers, columns_for, literal, text_width


@pytest.mark.parametrize(
    "text", ["$5 to $6", r"$\frac{a$", r"a\$b$", "{0} {x} %s", "<script>&amp;</text>", "_first", "Åland"]
)
def test_a_user_s_text_is_shown_as_typed(text, lettering):
    ax = style.new_axes()
    style.label(ax, title=text, subtitle=text, x=text, y=text)
    style.legend(ax, {text: ax.plot([0, 1])[0]}, title=text)
    assert lettering(ax).count(text) == 6


def test_text_stays_literal_whatever_the_user_s_settings(lettering):
    with mpl.rc_context({"text.parse_math": False}):
        ax = style.new_axes()
        style.label(ax, title="$5 to $6")
        assert "$5 to $6" in lettering(ax)


def test_control_characters_leave_the_svg_well_formed(lettering):
    ax = style.new_axes()
    style.label(ax, title="a\x00b\x1b\nc\ud800d")
    assert "a b c d" in lettering(ax)


@settings(max_examples=40)
@given(st.text("Wi .\n", max_size=400), st.integers(1, 3))
def test_any_text_fits_its_room(text, lines):
    fitted = literal(text, width=1.5, lines=lines)
    assert fitted.count("\n") < lines
    assert text_width(fitted, 10) <= 1.5
    assert "".join(text.split()).startswith("".join(fitted.split()).removesuffix("…"))
    assert fitted.endswith("…") or "".join(fitted.split()) == "".join(text.split())


@pytest.mark.parametrize(
    ("ticks", "unit", "shown"),
    [
        ([5_000_000, 5_500_000], 1e6, ["5.0", "5.5"]),
        ([5_236_000, 5_237_000], 1, ["5,236,000", "5,237,000"]),
        ([-0.1, -1e-17, 0.1], 1, ["−0.1", "0.0", "0.1"]),
        ([0, 2e20], 1, ["0", "2e+20"]),
    ],
)
def test_ticks_have_the_decimals_that_tell_them_apart(ticks, unit, shown):
    assert Numbers(unit, signed=True).format_ticks(ticks) == shown


def test_a_key_keeps_its_groups_together_while_there_is_room():
    groups, widths = [["a", "b", "c"], ["x", "y"]], dict.fromkeys("abcxy", 1)
    assert columns_for(groups, widths, 5) == [["a"], ["b"], ["c"], ["x"], ["y"]]
    assert columns_for(groups, widths, 3) == [["a", "x"], ["b", "y"], ["c", None]]
    assert columns_for(groups, widths, 2) == [["a", "b", "c"], ["x", "y", None]]
    assert columns_for(groups, widths, 0.5) == [list("abcxy")]


@pytest.mark.parametrize(("name", "mark"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_the_ending_chooses_the_format_and_saving_is_repeatable(name, mark, tmp_path):
    contents = []
    for _ in range(2):
        style.save(style.new_axes(size=(2, 2)), tmp_path / name)
        contents.append((tmp_path / name).read_bytes())
    assert contents[0].startswith(mark)
    assert contents[0] == contents[1]


def test_a_character_that_the_font_lacks_gets_one_note():
    ax = style.new_axes(size=(2, 2))
    style.label(ax, title="日本")
    with pytest.warns(pepsim.InputWarning, match="SVG") as notes:
        style.render(ax, "png")
    assert len(notes) == 1


def test_charts_change_no_setting_and_load_no_more_than_they_need(finland_file, tmp_path):
    script = f"""
import sys, matplotlib
def settings():  # reading the backend would load pyplot
    return [matplotlib.rcParams[name] for name in matplotlib.rcParams if name != "backend"]
before = settings()
import pepsim.charts.style
assert not {{"jinja2", "xarray", "pandas"}} & set(sys.modules)
pepsim.plot.save(pepsim.plot.fan({str(finland_file)!r}), {str(tmp_path / "fan.svg")!r})
assert settings() == before
assert not {{"matplotlib.pyplot", "numba"}} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
