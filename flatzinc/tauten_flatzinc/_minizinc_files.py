"""Models and data in the one form that MiniZinc reads: UTF-8 without a mark, named in lower case."""

from __future__ import annotations

import os
import re
import tempfile
from pathlib import Path

from tauten_flatzinc._source import file_content, plain_text

_INCLUDE = re.compile(rb'(\binclude\s*")([^"\0]+)"')


def readable_by_minizinc(file: Path, scratch: Path) -> Path:
    """The file itself, or else a copy with the same lines, whose includes still find their files."""
    saved = file_content(file)
    text = re.sub(rb"\r(?!\n)", b"\n", plain_text(saved, str(file)))
    if text == saved and file.suffix == file.suffix.lower():
        return file
    folder = Path(tempfile.mkdtemp(dir=scratch)).resolve()

    def redirected(include: re.Match[bytes]) -> bytes:
        target = file.parent / os.fsdecode(include[2])
        if not target.is_file():
            return include[0]
        return include[1] + os.fsencode(Path(os.path.relpath(target.resolve(), folder)).as_posix()) + b'"'

    copy = folder / (file.stem + file.suffix.lower())
    copy.write_bytes(_INCLUDE.sub(redirected, text) if copy.suffix == ".mzn" else text)
    return copy
