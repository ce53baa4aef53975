"""Works out how a text file is encoded."""

from __future__ import annotations

import codecs
import locale
import re

from scstudio.core.problems import InputError, Problem, quote

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_WESTERN_WORD = re.compile(r"[A-Za-z][^\x00-\x7f]|[^\x00-\x7f][A-Za-z]|(?<![^\x00-\x7f])[€£¥\xa0–](?![^\x00-\x7f])")
_HOW_TO_NAME = "set the option 'encoding' (--with encoding=gbk)"


def require_encoding(name: str) -> None:
    try:
        "text".encode(name)
    except (LookupError, ValueError):
        mend = "Give one such as utf-8, cp1252, gbk or shift-jis."
        raise InputError(Problem(f"There is no encoding called {quote(name)}.", mend, "Option 'encoding'")) from None


def marked_encoding(start: bytes) -> str | None:
    """What a file's first bytes say, which beats any guess."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if start.startswith(mark)), None)
    if not marked and start[:200].count(0) > len(start[:200]) // 4:
        return "utf-16-le" if start[1:200:2].count(0) > start[0:200:2].count(0) else "utf-16-be"
    return marked


def decode(data: bytes, file_name: str, named: str, notices: list[str]) -> tuple[str, str]:
    """The text, and its encoding."""
    encoding = marked_encoding(data) or named or guess_encoding(data, file_name, notices)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        raise undecodable(file_name, encoding) from error
    if "\0" in text:
        raise undecodable(file_name, "a known encoding")
    return text, encoding


def undecodable(file_name: str, encoding: str) -> InputError:
    return InputError(Problem(f"It is not text in {encoding}.", f"Save it as CSV UTF-8, or {_HOW_TO_NAME}.", file_name))


def guess_encoding(data: bytes, file_name: str, notices: list[str], first_line: int = 1) -> str:
    """UTF-8, else this machine's own code page, else the likeliest other."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        if _is_mostly_utf8(data):
            place = f"{file_name}, line {first_line + data.count(10, 0, error.start)}"
            mend = f"Type that line again, or {_HOW_TO_NAME}."
            raise InputError(Problem("It is UTF-8 text with a stray byte.", mend, place)) from error
    else:
        return "utf-8"
    own = locale.getencoding()
    guess = own if _decodes(data, own) else _guess_code_page(data)
    if guess is None:
        raise undecodable(file_name, "a known encoding")
    notices.append(f"{file_name} is not UTF-8 and was read as {guess}. If names look wrong, {_HOW_TO_NAME}.")
    return guess


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def _is_mostly_utf8(data: bytes) -> bool:
    """A code page's letters seldom happen to be valid UTF-8."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - damaged >= 3 * damaged


def _guess_code_page(data: bytes) -> str | None:
    import charset_normalizer

    # A few accents among plain letters are too little for statistics, and are most often Western Windows.
    western = data.decode("cp1252", "replace")
    runs = re.findall(r"[^\x00-\x7f]+", western)
    if "\ufffd" not in western and max(map(len, runs)) <= 2 and _WESTERN_WORD.search(western):
        return "cp1252"
    best = charset_normalizer.from_bytes(data, cp_isolation=_WINDOWS_CODE_PAGES).best()
    best = best or charset_normalizer.from_bytes(data).best()
    return best.encoding if best else None
