import zipfile

import pytest

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.mirplib.archive import unpack
from mirp_linopy.formats.zips import MOST_MEMBERS


def archive(folder, names):
    with zipfile.ZipFile(folder / "library.zip", "w") as file:
        for name in names:
            file.writestr(name, "" if name.endswith("/") else "numPeriods 360")
    return folder / "library.zip"


def test_files_keep_their_folders(tmp_path):
    names = ["Group1/", "Group1/V7a/metadata.txt", "Group1\\V8a\\metadata.txt", "__MACOSX/._V7a"]
    unpack(archive(tmp_path, names), out := tmp_path / "out")
    files = {str(f.relative_to(out)): f.read_text() for f in out.rglob("*") if f.is_file()}
    assert files == {f"Group1/{name}/metadata.txt": "numPeriods 360" for name in ("V7a", "V8a")}


@pytest.mark.parametrize("name", ["../beside.txt", "a\\..\\..\\beside.txt", "{}/beside.txt"])
def test_nothing_is_written_outside(tmp_path, name):
    with pytest.raises(InputError, match="outside"):
        unpack(archive(tmp_path, ["fine.txt", name.format(tmp_path)]), tmp_path / "out")
    assert [file.name for file in tmp_path.iterdir()] == ["library.zip"]


@pytest.mark.parametrize("damage", [lambda b: b[:-30], lambda b: b.replace(b"360", b"361")])
def test_a_damaged_archive_leaves_nothing(tmp_path, damage):
    path = archive(tmp_path, ["metadata.txt"])
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match="damaged"):
        unpack(path, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_too_many_files(tmp_path):
    with pytest.raises(InputError, match="more than the limit"):
        unpack(archive(tmp_path, map(str, range(MOST_MEMBERS + 1))), tmp_path / "out")
