"""Copies of the sample instance with one thing changed."""

import shutil
from pathlib import Path

import pytest

import mirp_linopy as mirp
from mirp_linopy.core.errors import InputError

SAMPLE = Path(__file__).with_name("sample")


def sample_with(tmp_path, **changes):
    """Each change is a table's new text or bytes, a pair (old, new), or None to remove it."""
    folder = shutil.copytree(SAMPLE, tmp_path / "my fleet")
    for table, change in changes.items():
        file = folder / f"{table}.csv"
        if isinstance(change, tuple):
            assert change[0] in file.read_text("utf-8")
            change = file.read_text("utf-8").replace(*change)
        if change is None:
            file.unlink()
        else:
            file.write_bytes(change if isinstance(change, bytes) else change.encode())
    return folder


def faults_of(path):
    with pytest.raises(InputError) as caught:
        mirp.load(path)
    return caught.value.lines


PLAIN = {
    "settings": "setting,value\nproblem,split-cargo\nhorizon,12\nstart_date,2027-03-01\n",
    "ports": "port,port_fee\nOslo,500\nKiel,700\nRiga,900\n",
    "stocks": "port,role,rate,opening_stock,max_stock\nOslo,loading,1500,25000,60000\n"
    "Kiel,discharging,1000,15000,40000\nRiga,discharging,500,12000,30000\n",
    "vessels": "vessel,capacity,start_port,speed\nAda,20000,Oslo,13\nBea,15000,Oslo,12.5\n",
    "legs": "port,to_port,distance\nOslo,Kiel,926\nOslo,Riga,1852\nKiel,Riga,1389\n",
}


def plain_with(tmp_path, **changes):
    """Three ports in round numbers. A change is a table's text, or pairs of old and new text."""
    folder = tmp_path / f"plain {len(list(tmp_path.iterdir()))}"
    folder.mkdir()
    for table, change in (PLAIN | changes).items():
        text = change
        if isinstance(change, tuple):
            text = PLAIN[table]
            for old, new in zip(change[::2], change[1::2], strict=True):
                assert old in text
                text = text.replace(old, new)
        if text is not None:
            (folder / f"{table}.csv").write_text(text, "utf-8", newline="")
    return folder
