"""A folder's files replaced in one step, where the system can exchange two folders."""

import ctypes
import os
import shutil
import sys
from pathlib import Path

from simlot.files.disk.inputs import real_path
from simlot.files.disk.together import Contents, write_durably

# From the C libraries' headers: paths are relative to the working folder, and the two swap.
_LINUX_WORKING_FOLDER, _SWAP = -100, 2


def exchange_folder(folder: Path, contents: Contents) -> bool:
    """Put a copy of the folder with these contents in its place. Say whether that could be done.

    Its other files are linked into the copy, and so stay the same files. A folder with folders or
    links in it is left alone, as is the working folder. The caller holds the folder's lock.
    """
    folder = real_path(folder)
    copy = folder.parent / f".{folder.name}.simlot-draft"
    shutil.rmtree(copy, ignore_errors=True)
    present = list(folder.iterdir())
    if folder == real_path(Path()) or any(e.is_symlink() or not e.is_file() for e in present):
        return False
    try:
        copy.mkdir()
        shutil.copymode(folder, copy)
        if copy.stat().st_gid != folder.stat().st_gid:
            shutil.chown(copy, group=folder.stat().st_gid)
        for file in (file for file in present if file.name not in contents):
            (copy / file.name).hardlink_to(file)
        for name, data in contents.items():
            if data is not None:
                write_durably(copy / name, data, folder / name)
        is_exchanged = _exchange(copy, folder)
    except OSError:
        is_exchanged = False
    if is_exchanged:
        _bring_back_latecomers(copy, folder, contents)
    shutil.rmtree(copy, ignore_errors=True)
    return is_exchanged


def _bring_back_latecomers(old: Path, new: Path, contents: Contents) -> None:
    """Another program may have saved a file there since the links were made."""
    for file in old.iterdir():
        linked = new / file.name
        if file.name not in contents and not (linked.exists() and linked.samefile(file)):
            file.replace(linked)


def _exchange(first: Path, second: Path) -> bool:
    if sys.platform not in ("linux", "darwin"):
        return False
    library, one, other = ctypes.CDLL(None), os.fsencode(first), os.fsencode(second)
    if hasattr(library, "renameat2"):
        here = _LINUX_WORKING_FOLDER
        return bool(library.renameat2(here, one, here, other, _SWAP) == 0)
    return hasattr(library, "renamex_np") and library.renamex_np(one, other, _SWAP) == 0
