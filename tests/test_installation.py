"""The package works outside the checkout, installed from a wheel or from a git URL."""

import os
import re
import shutil
import subprocess
import sys

import pytest

import pepsim

COMPILING = "Compiling for this processor"


def call(*command, **options):
    finished = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert finished.returncode == 0, finished.stderr
    return finished


@pytest.fixture(scope="module")
def checkout(repository, tmp_path_factory):
    """A copy of what a build needs."""
    folder = tmp_path_factory.mktemp("checkout")
    for name in ("pepsim", "configs"):
        shutil.copytree(repository / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(repository / name, folder)
    return folder


def install(source, folder):
    """Returns a function that runs the installed command. The dependencies are this environment's."""
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index"]
    call(*pip, "--no-compile", "--target", folder / "site", source)
    environment = os.environ | {"PYTHONPATH": str(folder / "site")}
    environment.pop("NUMBA_CACHE_DIR", None)
    found = call(sys.executable, "-c", "import pepsim; print(pepsim.__file__)", cwd=folder, env=environment)
    assert found.stdout.startswith(str(folder))
    script = folder / "site" / "bin" / "pepsim"
    return lambda *arguments: call(sys.executable, script, *arguments, cwd=folder, env=environment)


@pytest.fixture(scope="module")
def wheel(checkout, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, checkout)
    return next(folder.glob("*.whl"))


def test_from_a_wheel_and_only_the_first_run_compiles(wheel, tmp_path):
    command = install(wheel, tmp_path)
    first, second = (command("run", "--example", "finland") for _ in range(2))
    assert COMPILING in first.stderr
    assert second.stderr == ""
    assert pepsim.open(tmp_path / "outputs" / "finland.nc").sizes["path"] == 1500
    assert "Wrote" in command("report", "outputs/finland.nc", "-o", "report.html").stdout


def test_a_type_checker_sees_the_installed_wheels_types(wheel, tmp_path):
    install(wheel, tmp_path)
    (tmp_path / "script.py").write_text(
        "import pepsim\n"
        "reveal_type(pepsim.run('a.yaml', paths=10))\n"
        "reveal_type(pepsim.load('a.yaml'))\n"
        "pepsim.run('a.yaml', path=10)\n"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    check = [sys.executable, "-m", "mypy", "--cache-dir", os.devnull, "script.py"]
    found = subprocess.run(check, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout
    assert re.search(r'script.py:2: note: Revealed type is "xarray\.[\w.]*Dataset"', found)
    assert re.search(r'script.py:3: note: Revealed type is "pepsim\.[\w.]*Config"', found)
    assert 'script.py:4: error: Unexpected keyword argument "path"' in found
    assert "Found 1 error" in found


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_from_a_git_url(checkout, tmp_path):
    git = ["git", "-C", checkout, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "Copy"]):
        call(*git, *step)
    command = install(f"git+{checkout.as_uri()}", tmp_path)
    assert "1,500 paths, seed 1" in command("run", "--example", "finland").stdout


def test_every_public_name_is_there():
    assert [name for name in pepsim.__all__ if not hasattr(pepsim, name)] == []
