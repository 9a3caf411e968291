"""Where the program keeps the user's studies, and what it can make or fetch again."""

import os
from pathlib import Path

from platformdirs import user_cache_path, user_data_path


def studies_folder() -> Path:
    chosen = os.environ.get("HIVATLAS_DATA")
    home = Path(chosen).expanduser() if chosen else user_data_path("hivatlas", appauthor=False)
    return home / "studies"


def cache_folder() -> Path:
    chosen = os.environ.get("HIVATLAS_CACHE")
    return Path(chosen).expanduser() if chosen else user_cache_path("hivatlas", appauthor=False)
