"""Reads rule folders and manifests, and never anything outside them."""

from __future__ import annotations

import csv
import hashlib
import io
import os
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path

from ...errors import Place, RuleError, Source, map_all, suggestion
from ...language import limits
from ...wording import Listing
from . import first_release, unread_files, unsaved

VOCABULARY = "vocabulary"
HEADER = "document.toml"
_SUFFIXES = (".rules", ".csv", ".toml")
_SHIPPED_SUBFOLDERS = {"tables": ".csv", "examples": ".rules"}
_TABLE_IN_SUBFOLDER = re.compile(r'\bfrom\s*"([^"/\\.\n][^"/\\\n]*/[^"/\\\n]+\.csv)"', re.IGNORECASE)
DELIMITERS = ",;\t"
_CELL = {mark: re.compile(rf'(?:^|(?<={mark}))("(?:[^"]|"")*"|[^{mark}]*)(?:{mark}|$)') for mark in DELIMITERS}


@cache
def shipped(package: str) -> Path:
    """The installed `rules`, `specs` or `grammar` folder."""
    return Path(str(resources.files(f"springline.{package}")))


@cache
def shipped_documents() -> dict[str, Path]:
    """The folder of each shipped document, by id. Documents are grouped by publisher, one level down."""
    folders = [shipped("rules") / VOCABULARY, *(path.parent for path in shipped("rules").glob(f"*/*/{HEADER}"))]
    return dict(sorted((folder.name, folder) for folder in folders))


def shipped_specifications() -> list[str]:
    return sorted(path.stem for path in shipped("specs").glob("*.toml"))


def locate(name: str | Path) -> Path:
    """The manifest or document folder that an id or a path names. A user's folder wins over an id newer than it."""
    own = _on_disk(Path(name)) or _manifest_inside(Path(name))
    if isinstance(name, str) and not (own and not _is_first_release_id(name)):
        if name in shipped_specifications():
            return shipped("specs") / f"{name}.toml"
        if name in shipped_documents():
            return shipped_documents()[name]
    if own:
        return own
    hint = f"{Listing('specifications')} The path of a manifest, or of a document's folder, also serves."
    hint = suggestion(str(name), shipped_specifications(), hint)
    raise RuleError(f"There is no specification '{name}'.", hint=hint)


def _on_disk(path: Path) -> Path | None:
    try:
        if path.is_file():
            return path.parent if path.name == HEADER else path
        return path if (path / HEADER).is_file() else None
    except (OSError, ValueError):
        return None


def _manifest_inside(folder: Path) -> Path | None:
    """A folder that is no document stands for the manifest of its own name: county for county/county.toml."""
    return _on_disk(folder / f"{folder.absolute().name}.toml")


def _is_first_release_id(name: str) -> bool:
    is_id = name in shipped_specifications() or name in shipped_documents()
    return is_id and (first_release.has_specification(name) or first_release.has_document(name))


def is_shipped(path: Path) -> bool:
    return os.path.realpath(path).startswith(_shipped_roots())


@cache
def _shipped_roots() -> tuple[str, ...]:
    return tuple(os.path.realpath(shipped(package)) + os.sep for package in ("rules", "specs"))


def read_source(path: Path) -> Source:
    return _read_source(path, is_shipped(path))


def _read_source(path: Path, ours: bool) -> Source:
    shown = "/".join(path.parts[-3 if path.parent.name in _SHIPPED_SUBFOLDERS else -2 :]) if ours else str(path)
    try:
        data = _read_bytes(path)
    except OSError as error:
        raise RuleError(f"{shown} cannot be read: {error.strerror}.") from None
    if len(data) > limits.FILE_BYTES:
        raise RuleError(f"{shown} is larger than {limits.FILE_BYTES:,} bytes.", hint="Split it into several files.")
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise RuleError(
            f"{shown}:{line} is not UTF-8 text.", hint="Save the file as UTF-8; in Excel, as 'CSV UTF-8'."
        ) from None
    return Source(shown, text.replace("\r\n", "\n").replace("\r", "\n"), ours, str(path.absolute()))


def _read_bytes(path: Path) -> bytes:
    if (text := unsaved.text_of(path)) is not None:
        return text.encode(errors="replace")
    with path.open("rb") as file:
        return file.read(limits.FILE_BYTES + 1)


def read_folder(folder: Path) -> dict[str, Source]:
    """The rule files, tables and header of a document, by path within it: "loads.rules", "tables/seams.csv".

    Of a user's subfolders, only what the document asks for is read: the rule files of those that its header lists
    under `subfolders`, and the tables that a rule names. Anything else there may be drafts or older copies.
    """
    files = _read_files(folder, _listing(folder, _SUFFIXES))
    if is_shipped(folder):
        paths = [path for name, suffix in _SHIPPED_SUBFOLDERS.items() for path in _listing(folder / name, (suffix,))]
        return files | _read_files(folder, paths)
    for name in _listed_subfolders(files.get(HEADER)):
        files |= _read_files(folder, _listing(folder / name, (".rules",)))
    rules = [source.text for name, source in files.items() if name.lower().endswith(".rules")]
    tables = sorted({folder / name for text in rules for name in _TABLE_IN_SUBFOLDER.findall(text)})
    return files | _read_files(folder, [path for path in tables if path.exists()])


def _listing(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    try:
        present = {*folder.iterdir(), *unsaved.files_in(folder)}
        paths = sorted(path for path in present if path.suffix.lower() in suffixes and not path.name.startswith("."))
    except FileNotFoundError:
        return []
    except OSError as error:
        raise RuleError(f"{folder} cannot be read: {error.strerror}.") from None
    if len(paths) > limits.FILES_PER_DOCUMENT:
        raise RuleError(f"{folder} holds more than {limits.FILES_PER_DOCUMENT:,} files.")
    return paths


def _listed_subfolders(header: Source | None) -> list[str]:
    """A header that is wrong lists none here. It gets its message when it is read in full."""
    try:
        listed = tomllib.loads(header.text).get("subfolders") if header and "subfolders" in header.text else None
    except (ValueError, RecursionError):
        return []
    names = listed if isinstance(listed, list) else []
    return [name for name in names if isinstance(name, str) and re.fullmatch(r"\w[\w .-]*", name)]


def _read_files(folder: Path, paths: list[Path]) -> dict[str, Source]:
    ours = is_shipped(folder)
    for path in () if ours else paths:
        is_file = path.is_file() or unsaved.text_of(path) is not None
        if not (is_file and path.resolve().parent == folder.resolve() / path.parent.relative_to(folder)):
            raise RuleError(f"{path} is not a plain file of its folder.", hint="Copy the file into the folder.")
    sources = map_all(lambda path: _read_source(path, ours), paths)
    return {path.relative_to(folder).as_posix(): source for path, source in zip(paths, sources, strict=True)}


def digest(sources: dict[str, Source]) -> str:
    """A hash of names and text, the same on every machine."""
    sha = hashlib.sha256()
    for name, source in sorted(sources.items()):
        sha.update(f"{name}\0{source.text}\0".encode())
    return sha.hexdigest()


@dataclass(frozen=True)
class Snapshot:
    """All that the compiler learns from one path: where it leads, what was read there, and what was passed over."""

    target: str = ""
    digest: str = ""
    unread: tuple[str, ...] = ()


def snapshot(path: Path, files: dict[str, Source] | None = None) -> Snapshot:
    """Of a document's folder or a manifest, from its `files` if they are read already. Empty if there is neither."""
    if not _on_disk(path):
        return Snapshot()
    if files is None:
        files = read_folder(path) if path.is_dir() else {path.name: read_source(path)}
    unread: list[str] = []
    if not is_shipped(path):
        unread = unread_files.in_document(path, files) if path.is_dir() else unread_files.beside_manifest(path)
    return Snapshot(str(path.resolve()), digest(files), tuple(unread))


@dataclass(frozen=True)
class Line:
    """One line of a CSV file."""

    at: Place
    cells: list[str]
    delimiter: str = ","

    def place(self, column: int) -> Place:
        """Where a cell stands, or the whole line if it has no such cell."""
        spans = [match.span(1) for match in _CELL[self.delimiter].finditer(self.at.text)]
        if column >= len(spans):
            return self.at
        return Place(self.at.source, self.at.start + spans[column][0], self.at.start + spans[column][1])

    def require_width(self, width: int) -> None:
        if len(self.cells) != width:
            hint = "Give every column a cell, even a blank one, and quote any cell that holds a comma."
            raise RuleError(f"This row has {len(self.cells)} cells under {width} headings.", self.at, hint=hint)


def ragged_csv_lines(source: Source, delimiter: str = ",") -> Iterator[Line]:
    """The lines that are not blank, however many cells each has."""
    stream, start = io.StringIO(source.text), 0
    try:
        for cells in csv.reader(stream, strict=True, delimiter=delimiter):
            text = source.text[start : stream.tell()].rstrip("\n")
            line = Line(Place(source, start, start + len(text)), [cell.strip() for cell in cells], delimiter)
            start = stream.tell()
            if any(line.cells):
                yield line
    except csv.Error as error:
        raise RuleError(f"This row is not valid CSV: {error}.", Place(source, start, start + 1)) from None


def csv_lines(source: Source) -> list[Line]:
    """The lines that are not blank, header first, each as wide as the header."""
    lines = list(ragged_csv_lines(source))
    map_all(lambda line: line.require_width(len(lines[0].cells)), lines)
    return lines


def csv_records(source: Source) -> list[dict[str, str]]:
    lines = csv_lines(source)
    return [dict(zip(lines[0].cells, line.cells, strict=True)) for line in lines[1:]]
