"""The cache of compiled code saves time, and never stops a run."""

import os
import runpy
import subprocess
import sys

import numba
import pytest
from numba.core import caching


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """Defines a function anew, as another process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    source = tmp_path / "double.py"
    source.write_text("from pepsim.engine import entry_point\n@entry_point\ndef double(x): return 2 * x\n")
    return lambda: runpy.run_path(str(source), run_name="__main__")["double"]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_truncated_cache_is_rebuilt(compiled, tmp_path, ending):
    compiled()(1)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:20])
    assert compiled()(2) == 4
    again = compiled()
    assert again(3) == 6
    assert again.stats.cache_hits


@pytest.mark.parametrize(
    "failing", [(caching._CacheLocator, "ensure_cache_path"), (caching.IndexDataCacheFile, "save")]
)
def test_a_cache_that_cannot_be_written_is_named_and_done_without(compiled, monkeypatch, caplog, failing):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(*failing, fail)
    assert compiled()(2) == 4
    assert "NUMBA_CACHE_DIR" in caplog.text


def test_without_the_compiler_a_run_is_refused(tmp_path):
    command = [sys.executable, "-m", "pepsim", "run", "--example", "toy", "-o", tmp_path / "toy.nc"]
    ended = subprocess.run(
        command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert ended.returncode == 2
    assert ended.stderr.startswith("Error: NUMBA_DISABLE_JIT is set")
