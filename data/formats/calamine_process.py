"""A program that turns an .xls or .ods workbook on its input into JSON: each sheet's rows.

One damaged byte can make calamine panic, or lay out gigabytes of empty cells. So it gets a process
of its own, with a cap on its memory.
"""

import io
import json
import sys
from contextlib import suppress

_MEMORY = 1_500_000_000  # bytes


def main() -> None:
    from python_calamine import CalamineWorkbook

    with suppress(ImportError, OSError, ValueError):  # no such cap on Windows, or a lower one
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {
        title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        for title in book.sheet_names
    }
    sys.stdout.write(json.dumps(sheets, default=str))


if __name__ == "__main__":
    main()
