"""TOML that anyone may have written: it is refused before its size, depth or encoding can do harm."""

import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from dyntest.support.errors import InputError
from dyntest.support.files import ODD_BYTES, not_utf8, read_text, without_odd_bytes
from dyntest.support.plain_data import MAX_DEPTH, leaves

MAX_BYTES = 4 * 2**20

_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?)"""
_LONG_TEXT = r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}' + r"|'''(?:[^']|'(?!''))*+'{0,5}"
_NEXT_PART = rf"(?:[ \t]*+\.[ \t]*+{_PART})"
_TOKEN = re.compile(rf"#.*|{_LONG_TEXT}|{_PART}{_NEXT_PART}{{0,{MAX_DEPTH}}}+(?P<too_deep>{_NEXT_PART})?")
# In Shift JIS, GBK and Big5, the second byte of a character may be a backslash.
_FALSE_BACKSLASH = re.compile(r"(?<=[^\x00-\x7f])\\")
_TOO_DEEP = f"keys or brackets are nested more than {MAX_DEPTH} deep. Flatten them."


def parse_toml(text: str, where: object) -> dict[str, Any]:
    # Before parsing, which takes time and memory by the square of a key's depth.
    if deep := next((token for token in _TOKEN.finditer(text) if token["too_deep"]), None):
        raise InputError(f"{where}, line {text.count(chr(10), 0, deep.start()) + 1}: {_TOO_DEEP}")
    try:
        data = tomllib.loads(text)
        has_long_number = any(isinstance(leaf, int) and leaf.bit_length() > 1_000 for leaf in leaves(data))
    except RecursionError:
        raise InputError(f"{where}: {_TOO_DEEP}") from None
    except tomllib.TOMLDecodeError as error:
        if ODD_BYTES.search(text) and _FALSE_BACKSLASH.search(text):
            return parse_toml(_FALSE_BACKSLASH.sub("\udcff", text), where)
        raise _not_toml(text, where, error) from None
    except ValueError:  # Python's own limit on digits
        has_long_number = True
    if has_long_number:
        raise InputError(f"{where}: a number has more than 300 digits. Shorten it.")
    return data


def _not_toml(text: str, where: object, error: tomllib.TOMLDecodeError) -> InputError:
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if ODD_BYTES.search(line.partition("#")[0]):
        return not_utf8(where, text, text.index(line))
    quoted = f" The line reads: {line.strip()[:80]}" if place else ""
    return InputError(f"{where}: not valid TOML: {error}. Write each line as key = value, with text in quotes.{quoted}")


def read_toml(path: Path, *table: str, prose: Collection[str] = ()) -> Any:
    """The whole file, or one table of it, which is `None` if it is not there.

    Bytes of a legacy code page may stand in comments and in other tables, since those are not read. Keys that
    are called as one of `prose` are only shown, so there such bytes become question marks.
    """
    text = read_text(path, MAX_BYTES)
    data: Any = parse_toml(text, path)
    for key in table:
        folded = {name.lower(): value for name, value in data.items()} | data if isinstance(data, dict) else {}
        data = folded.get(key)
    for holder in [data, *data.values()] if isinstance(data, dict) else ():
        for key, value in holder.items() if isinstance(holder, dict) else ():
            if key.lower() in prose and isinstance(value, str):
                holder[key] = without_odd_bytes(value)
    for leaf in leaves(data):
        if isinstance(leaf, str) and (odd := ODD_BYTES.search(leaf)):
            tokens = (token for token in _TOKEN.finditer(text) if odd[0][0] in token[0] and token[0][0] != "#")
            raise not_utf8(path, text, max(tokens, key=lambda token: leaf in token[0]).start())
    return data
