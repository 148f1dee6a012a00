import gzip
import io
import sys
import tarfile
import zipfile
from xml.sax.saxutils import escape

import pytest
from catalog_samples import MESSAGES, TEXTS, THREE_LE, as_csv, as_json, as_kvn, as_xml, assert_clean

from orbsieve.catalog import formats
from orbsieve.catalog.read import read_catalog
from orbsieve.support import text
from orbsieve.support import unpacking as sources
from orbsieve.support.errors import InputError

SAVED = {
    "utf-8 with a mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-be"),
    "utf-32": lambda t: t.encode("utf-32"),
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "blank lines": lambda t: ("\n" + t.replace("\n", "\n \n")).encode(),
    "title": lambda t: f"Elements, by epoch\nSaved on Tuesday\n\n{t}".encode(),
    "non-breaking spaces": lambda t: t.replace(" ", "\u00a0").encode(),
    "non-breaking spaces in a code page": lambda t: t.replace(" ", "\u00a0").encode("cp1252"),
    "trailing spaces": lambda t: t.replace("\n", "  \n").encode(),
    "no last line end": lambda t: t.rstrip().encode(),
    "a code fence": lambda t: f"```text\n{t}\n```".encode(),
    "gzip": lambda t: gzip.compress(t.encode()),
}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("syntax", TEXTS)
def test_files_as_people_save_them(syntax, form):
    assert_clean(SAVED[form](TEXTS[syntax]))


@pytest.mark.parametrize("syntax", TEXTS)
def test_a_legacy_code_page_in_a_name(syntax):
    catalog = read_catalog(TEXTS[syntax].replace("BRAVO", "TÜRKSAT").encode("cp1252"))
    assert catalog.elements["name"][1] == "TÜRKSAT R/B"


def test_a_guessed_code_page_is_told_and_unicode_is_not():
    text = next(iter(TEXTS.values())).replace("BRAVO", "КОСМОС")
    line = text[: text.index("КОСМОС")].count("\n") + 1
    (warning,) = read_catalog(read_catalog(text.encode("cp1251"))).warnings
    assert f"line {line}: not UTF-8" in warning
    assert read_catalog(text.encode(), text.encode("utf-16")).warnings == ()


@pytest.mark.parametrize("syntax", TEXTS)
@pytest.mark.parametrize("name", ["<h1>A</h1>", "<!-- A", "[red]A", "=A1", "EPOCH", "1KUNS-PF"])
def test_a_name_does_not_decide_the_format(syntax, name):
    written = escape(name) if syntax == "xml" else name
    catalog = read_catalog(TEXTS[syntax].replace("ALPHA (ONE)", written), strict=True)
    assert catalog.elements["name"][0] == name


def test_a_declared_encoding_counts():
    xml = TEXTS["xml"].replace('"1.0"', '"1.0" encoding="windows-1251"').replace("BRAVO", "КОСМОС")
    assert read_catalog(xml.encode("cp1251")).elements["name"][1] == "КОСМОС R/B"


def test_a_folder_of_mixed_formats_with_strays(tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "loop").symlink_to(tmp_path)
    (tmp_path / "inner" / "misnamed.tle").write_text(as_xml(MESSAGES[:1]))
    (tmp_path / "b").write_bytes(
        zipped({"x/b.gz": gzip.compress(as_csv(MESSAGES[1:]).encode()), "__MACOSX/._b": b"\0\5"})
    )
    (tmp_path / ".DS_Store").write_bytes(b"\0\1")
    assert_clean(tmp_path)
    (tmp_path / "README").write_text("Our downloads")
    catalog = read_catalog(tmp_path)
    assert (len(catalog), catalog.superseded) == (3, 0)
    assert [fault.source for fault in catalog.rejected] == [str(tmp_path / "README")]


def test_a_tar_archive(tmp_path):
    (tmp_path / "a.json").write_text(as_json(MESSAGES))
    with tarfile.open(tmp_path / "all.tgz", "w:gz") as archive:
        archive.add(tmp_path / "a.json", "./a.json")
    assert_clean(tmp_path / "all.tgz")


def test_standard_input(monkeypatch):
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(THREE_LE.encode())))
    )
    assert_clean("-")


@pytest.mark.parametrize("write", [as_csv, as_json, as_kvn, as_xml])
def test_elements_above_another_format_are_not_taken_for_a_title(write):
    assert_clean("".join(THREE_LE.splitlines(keepends=True)[:3]) + write(MESSAGES[1:]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (bytes(range(256)), "not a text file"),
        (b"\nNo GP data found", "line 2: .*begins 'No GP data found'"),
        (b"<!DOCTYPE html>\n<html><title>403 Forbidden</title>", "line 1: an HTML page .'403 Forb"),
        (gzip.compress(THREE_LE.encode())[:-20], "damaged or cut short"),
        (zipped({"a": THREE_LE})[:-20], "damaged or cut short"),
        (zipped({}), "holds no element sets"),
        (zipped({"[Content_Types].xml": ""}), "save it as CSV"),
        (b"\xfd7zXZ\0", "xz archive"),
        (THREE_LE.encode("utf-16")[:-1], "damaged UTF-16"),
        (b'<!DOCTYPE ndm [<!ENTITY a "b">]><ndm><omm>&a;</omm></ndm>', "entities are not expanded"),
        (b"<ndm><omm>" + b"<a>" * 100, "nested deeper"),
        (b"[" * 100_000, "nested deeper"),
        (b'{"a":' * 100 + b"1" + b"}" * 100, "nested deeper"),
    ],
    ids=range(15),
)
def test_what_cannot_be_read_is_named(tmp_path, content, cause):
    path = tmp_path / "file"
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause) as caught:
        read_catalog(THREE_LE, path)
    assert caught.value.source == str(path)


@pytest.mark.parametrize("name", ["absent", "x" * 5000, "nul\0"], ids=range(3))
def test_a_missing_file(tmp_path, name):
    with pytest.raises(InputError):
        read_catalog(tmp_path / name)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "sparse").open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 1 GiB"):
        read_catalog(tmp_path / "sparse")


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda data: zipped({"a": THREE_LE, "b": gzip.compress(data)})]
)
def test_the_limit_on_unpacked_size(monkeypatch, pack):
    monkeypatch.setattr(sources, "ALWAYS_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_catalog(pack(b" " * 2_000_000))


def test_the_limit_on_nesting():
    data = THREE_LE.encode()
    for _ in range(sources.MAX_ARCHIVE_DEPTH):
        data = zipped({"inner": data})
    assert_clean(data)
    with pytest.raises(InputError, match="nested deeper"):
        read_catalog(gzip.compress(data))


def test_the_limit_on_lines(monkeypatch):
    monkeypatch.setattr(formats, "MAX_LINES", 8)
    with pytest.raises(InputError, match="limit of 8 lines"):
        read_catalog(THREE_LE)
