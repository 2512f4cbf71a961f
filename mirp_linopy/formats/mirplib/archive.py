"""MIRPLib's zip files, unpacked safely."""

import shutil
from pathlib import Path, PureWindowsPath

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.atomic import atomic_folder
from mirp_linopy.formats.zips import ZIP_ERRORS, open_zip


def unpack(zip_path: Path, folder: Path) -> None:
    """Make `folder` with the archive's files, whole or not at all. Links become plain files."""
    try:
        with open_zip(zip_path) as archive, atomic_folder(folder) as staged:
            for member in archive.infolist():
                # Windows' rules know both kinds of slash, and drive letters.
                name = PureWindowsPath(member.filename)
                if name.anchor or ".." in name.parts:
                    raise InputError(
                        f'{zip_path}: "{member.filename}" would be written outside {folder}. '
                        "Get the archive again from the library."
                    )
                if not member.filename.endswith(("/", "\\")) and "__MACOSX" not in name.parts:
                    target = staged.joinpath(*name.parts)
                    target.parent.mkdir(parents=True, exist_ok=True)
                    with archive.open(member) as source, target.open("wb") as copy:
                        shutil.copyfileobj(source, copy)
    except ZIP_ERRORS as error:
        raise InputError(
            f"{zip_path}: is damaged or not a zip file ({error}). Download or copy it again."
        ) from error
