"""The user's own folders."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Literal

import platformdirs

HOME_VARIABLE = "SCSTUDIO_HOME"
_USUAL = {
    "cache": platformdirs.user_cache_path,
    "config": platformdirs.user_config_path,
    "data": platformdirs.user_data_path,
    "log": platformdirs.user_log_path,
}


def user_folder(kind: Literal["cache", "config", "data", "log"]) -> Path:
    """The system's usual place, or one under SCSTUDIO_HOME if that is set. It may not exist yet."""
    home = os.environ.get(HOME_VARIABLE)
    return Path(home) / kind if home else _USUAL[kind]("scstudio", appauthor=False)
