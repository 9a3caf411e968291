"""Where the program keeps what it can make or fetch again."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    chosen = os.environ.get("HIVATLAS_CACHE")
    return Path(chosen).expanduser() if chosen else user_cache_path("hivatlas", appauthor=False)
