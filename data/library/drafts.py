"""A study in the making: the files that a user has handed in, and their choices so far."""

import re
import secrets
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from data.formats.files import check_size
from data.library.receiving import check_number, link_or_copy, receive
from data.library.recognising import KEPT_EDITS, SEVERAL_ALLOWED, UNUSED, Item, recognise
from data.library.record import RECORD, SOURCES, Record, digest_of, own_files, read_record
from data.library.store import Library, writing
from data.library.summaries import summary_of
from data.messages import Message, message
from data.problems import InputError, Problem

LARGEST_FILES = 4  # a draft holds as much as this many files at the limit


@dataclass
class Draft:
    """It lives on disk, so that neither a reload nor a restart loses it."""

    library: Library
    token: str
    record: Record

    @classmethod
    def new(cls, library: Library) -> "Draft":
        draft = cls(library, secrets.token_hex(12), Record())
        with writing():
            draft.folder.mkdir(parents=True)
        draft.write()
        return draft

    @classmethod
    def of_study(cls, library: Library, study_id: str) -> "Draft":
        """With the files that the study was made from, unless it has been edited by hand since."""
        with library.lock, writing():
            study, draft = library.folder(study_id), cls.new(library)
            record, digest = read_record(study), digest_of(study)
            sources = {study / SOURCES / item.file for item in record.items}
            if sources and record.digest == digest and all(map(Path.is_file, sources)):
                for path in sources:
                    link_or_copy(path, draft.folder / path.name)
            else:
                record = Record()
                for path in [*own_files(study), *(study / SOURCES).glob(KEPT_EDITS)]:
                    shutil.copyfile(path, draft.folder / path.name)
                    record.items += recognise(draft.folder / path.name)
        record.choices.title = summary_of(study).title
        draft.record = record.model_copy(update={"study_id": study_id, "digest": digest})
        draft.write()
        return draft

    @classmethod
    def load(cls, library: Library, token: str) -> "Draft":
        try:
            if not re.fullmatch("[0-9a-f]{24}", token):
                raise ValueError(token)
            record = Record.model_validate_json((library.drafts / token / RECORD).read_bytes())
        except (OSError, ValueError) as error:
            cause = message("These files were saved as a study, or set aside over a day ago.")
            raise InputError(Problem("", cause, message("Go to the Studies page."))) from error
        return cls(library, token, record)

    @property
    def folder(self) -> Path:
        return self.library.drafts / self.token

    def of_kind(self, *kinds: str) -> list[Item]:
        return [item for item in self.record.items if item.kind in kinds]

    def paths(self, *kinds: str) -> list[Path]:
        return list(dict.fromkeys(self.folder / item.file for item in self.of_kind(*kinds)))

    def add(self, stream: IO[bytes], name: str, along: list[str]) -> list[Message]:
        """A file takes the place of an earlier one of its name or kind, and this says so.

        It does not displace the files named in `along`, which were handed in together with it.
        """
        with self.library.scratch() as scratch:
            scratch.mkdir()
            receive(stream, name, scratch)
            arrived = sorted(scratch.iterdir())
            held = [*own_files(self.folder), *arrived]
            check_number(len(held), name)
            check_size(sum(path.stat().st_size for path in held) // LARGEST_FILES, name)
            new = [item for path in arrived for item in recognise(path)]
            items, news = self._making_way(new, along)
            for path in arrived:
                path.replace(self.folder / path.name)
        self._hold(items)
        return news

    def remove(self, name: str) -> None:
        self._hold([item for item in self.record.items if item.name != name])

    def take_for(self, name: str, kind: str) -> None:
        self.record.choices.kinds[name] = kind
        self._hold([replace(i, kind=kind) if i.name == name else i for i in self.record.items])

    def write(self) -> None:
        self.record.write(self.folder)

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _making_way(self, new: list[Item], along: list[str]) -> tuple[list[Item], list[Message]]:
        earlier, chosen = {i.name: i.kind for i in self.record.items}, self.record.choices.kinds
        # A mended copy is what the user said that the first one was, and so is a damaged one.
        new = [
            replace(i, kind=chosen.get(i.name) or i.kind or earlier.get(i.name, UNUSED))
            for i in new
        ]
        by_file = {item.file.lower(): item for item in new}
        by_kind = {self._role(item): item for item in new if self._role(item)}
        kept, news = [], []
        for item in self.record.items:
            rival = None if item.file in along else by_kind.get(self._role(item))
            if item.file.lower() in by_file:
                news.append(message("{file} was replaced by its new copy.", file=item.file))
            elif rival:
                news.append(
                    message("{new} took the place of {old}.", new=rival.name, old=item.name)
                )
            else:
                kept.append(item)
        return [*kept, *new], list(dict.fromkeys(news))

    def _hold(self, items: list[Item]) -> None:
        self.record.items = items
        self.write()
        held = {item.file.lower() for item in items}
        with writing():
            for path in own_files(self.folder):
                if path.name.lower() not in held:
                    path.unlink()

    def _role(self, item: Item) -> str:
        """Files of one role replace each other; those of none stand side by side."""
        if item.kind == "unaids":  # a workbook is whole, where a CSV file is one sheet
            return "" if item.file.lower().endswith(".csv") else item.kind
        if item.kind == "spectrum":  # a new study may be gathering one for each region
            return item.kind if self.record.study_id and len(self.of_kind(item.kind)) == 1 else ""
        return "" if item.kind in SEVERAL_ALLOWED else item.kind
