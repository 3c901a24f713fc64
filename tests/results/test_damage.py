"""A damaged file gives the right values or is called damaged, and one that is locked is not."""

import os
import subprocess
import sys

import netCDF4
import numpy as np
import pytest

import pepsim
from pepsim.results import seals


def outcomes(path, flips):
    """For bytes flipped all over the file, one at a time, whether that was noticed. If not, all is right."""
    content = path.read_bytes()
    with pepsim.open(path) as whole:
        whole.load()
    for position in [*np.random.default_rng(1).integers(8, len(content), flips), *range(-40, 0, 3)]:
        changed = bytearray(content)
        changed[position] ^= 0x10
        (copy := path.with_name(f"{position}.nc")).write_bytes(changed)
        try:
            with pepsim.open(copy) as found:
                assert found.load().identical(whole)
            yield False
        except pepsim.InputError as error:
            assert "damaged" in str(error)
            yield True
        copy.unlink()


def test_any_changed_byte_is_noticed(toy, tmp_path):
    pepsim.run(toy, paths=32, output=tmp_path / "toy.nc")
    assert all(list(outcomes(tmp_path / "toy.nc", 400))[:400])


def test_every_array_has_netcdfs_own_checksum(finland_file, tmp_path):
    pepsim.trend({1990: 15, 2000: 16.2, 2010: 17.1, 2020: 18.2}, model="linear", output=tmp_path / "t.nc")
    for path in (finland_file, tmp_path / "t.nc"):
        with netCDF4.Dataset(path) as file:
            arrays = [one for one in file.variables.values() if one.ndim and one.dtype is not str]
            assert arrays
            assert [one.name for one in arrays if not one.filters()["fletcher32"]] == []


def test_beyond_the_start_of_a_large_file_the_index_is_sealed(finland, tmp_path, monkeypatch):
    monkeypatch.setattr(seals, "WHOLE_BYTES", 1_000_000)
    pepsim.run(finland, paths=200, output=tmp_path / "large.nc")
    content = bytearray((tmp_path / "large.nc").read_bytes())
    node = content.rindex(b"TREE")
    assert node > 2_000_000
    content[node + 40] ^= 1
    (tmp_path / "changed.nc").write_bytes(content)
    with pytest.raises(pepsim.InputError, match="damaged"):
        pepsim.open(tmp_path / "changed.nc")


def test_a_file_that_another_program_has_edited_or_locked_is_not_damaged(toy, tmp_path):
    pepsim.run(toy, paths=16, output=(path := tmp_path / "toy.nc"))
    script = (
        "import sys, netCDF4\nwith netCDF4.Dataset(sys.argv[1], 'a') as f: f.title = 'Mine'; print(); input()"
    )
    with subprocess.Popen([sys.executable, "-uc", script, path], stdin=-1, stdout=-1) as editor:
        editor.stdout.readline()
        with pytest.raises(pepsim.InputError, match="another program has the file locked"):
            pepsim.open(path)
        editor.communicate(b"\n")
    with pepsim.open(path) as edited:
        assert edited.title == "Mine"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_folder_whose_name_the_locale_cannot_encode(toy, tmp_path):
    folder = tmp_path / os.fsdecode(b"v\xe4est\xf6")
    result = pepsim.sweep(toy, {"seed": [1, 2]}, paths=16, output=folder / os.fsdecode(b"\xe4.nc"))
    assert pepsim.quantiles(next(folder.iterdir()), "tfr").sizes["seed"] == result.sizes["seed"] == 2
    (totals := folder / os.fsdecode(b"\xe4.csv")).write_text("year,population\n1,5\n2,6\n3,8\n4,9\n")
    pepsim.trend(totals, model="linear", output=folder / "trend.nc")
    assert (folder / "trend.nc").stat().st_size
