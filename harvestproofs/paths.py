"""Paths as users type them."""

from __future__ import annotations

import os
import re
from pathlib import Path


def expanded(path: str | os.PathLike[str]) -> Path:
    """A leading `~` or `~user` is a home folder if there is such a one. `~draft.json` is a file of that name."""
    text = os.fspath(path)
    first = re.split(r"[/\\]", text)[0]
    # Windows makes up a home folder for any name.
    if first.startswith("~") and "\0" not in first and (first == "~" or os.path.isdir(os.path.expanduser(first))):
        return Path(os.path.expanduser(text))
    return Path(text)
