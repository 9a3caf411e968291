"""What a user does on the page, done to a draft directly."""

import io

from data.library import changes
from data.library.drafts import Draft
from data.library.review import review


def hand_in(draft, *files, **contents):
    """One drop, of paths and of contents by name (`art_csv` is art.csv). Gives the notices."""
    named = {path.name: path.read_bytes() for path in files}
    named |= {".".join(name.rsplit("_", 1)): content for name, content in contents.items()}
    along, notices = [], []
    for name, content in named.items():
        stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
        notices += draft.add(stream, name, along)
        along.append(name)
    return notices


def drafted(library, *files, **contents):
    draft = Draft.new(library)
    hand_in(draft, *files, **contents)
    return draft


def saved(draft):
    found = review(draft)
    assert (found.missing, found.problems) == ([], [])
    return changes.save(draft)


def kinds(draft):
    return {item.name: item.kind for item in draft.record.items}
