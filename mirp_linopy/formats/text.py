"""Text as people save it: the one place that decodes a file and tidies a word."""

import codecs
import logging
import re
import unicodedata
from pathlib import Path

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.limits import MOST_BYTES

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
# The characters from which a code page is told.
SAMPLED = 5_000_000
END_OF_FILE_MARK = "\x1a"
# What other code pages look like in Windows-1252: long runs of accents, signs that no name has,
# and signs or capitals in the middle of a word.
GARBLED = re.compile(
    r"[À-ÿ]{3}|[\ufffd¤¦¨¬¯¸¶ƒ†‡ˆ‰‹›˜\u201a]|[a-zß-ÿ][À-ÖØ-ÞŠŒŽŸ]|[¡-©«-³µ-¹»-¿•„…™][^\W\d_]{2}"  # noqa: RUF001
)

logger = logging.getLogger(__name__)


def read_bytes(path: Path) -> bytes:
    """The content of a file within the size limit."""
    try:
        with path.open("rb") as stream:
            # The size alone would do, but a pipe has none.
            content = b"" if path.stat().st_size > MOST_BYTES else stream.read(MOST_BYTES + 1)
        if max(len(content), path.stat().st_size) > MOST_BYTES:
            raise InputError(f"{path}: is larger than the limit of {MOST_BYTES:,} bytes. Split it.")
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    return content


def read_text(path: Path) -> str:
    """A file in UTF-8, -16, -32 or Windows-1252, with every line ended by a plain newline."""
    content = read_bytes(path)
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        # A last letter that lacks its end is UTF-8, if the rest has shown that.
        is_cut = error.reason == "unexpected end of data" and not content[: error.start].isascii()
        if encoding or is_cut:
            raise InputError(
                f"{path}: is cut short or damaged at byte {error.start} of its "
                f"{(encoding or 'utf-8').upper()}. Copy it again, or save it as UTF-8."
            ) from None
        text = _as_western(content, path)
    if text.endswith("\0") and "\0" not in text.rstrip("\0"):
        raise InputError(f"{path}: ends in empty bytes, so it was cut off. Copy it again.")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file. Save it as text, in UTF-8.")
    text = text.lstrip("\ufeff").rstrip(END_OF_FILE_MARK)
    if "\r\r" in text:
        text = re.sub(r"(?<!\r)\r+\n", "\n", text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def tidy(text: str) -> str:
    """`text` without what cannot be seen: outer spaces, marks, and two spellings of one accent."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(INVISIBLE)).replace("\xa0", " ")
    return text.strip()


def fold(text: str) -> str:
    """A heading or a keyword whatever its letter case and spacing: "Start Port" is start_port."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", tidy(text))
    return re.sub(r"[\s_-]+", "_", words).casefold()


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows in the zero byte beside each Latin letter.
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if max(even, odd) > len(content[:200]) // 4 + min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _as_western(content: bytes, path: Path) -> str:
    """No file names its code page, so take the commonest, but only if it fits, and say so."""
    text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        return text
    if garbled := GARBLED.search(text, 0, SAMPLED):
        line = text.count("\n", 0, garbled.start()) + 1
        raise InputError(
            f"{path}, line {line}: is neither UTF-8 nor Western European text, and its code page "
            'cannot be told. Save it as UTF-8 (in Excel, "CSV UTF-8").'
        )
    words = [word for word in re.split(r"[,;|\t\n]", text[:100_000]) if not word.isascii()]
    logger.warning(
        '%s: is not UTF-8, so it was read as Windows-1252. If "%s" is misspelt, save it as UTF-8.',
        path,
        " ".join(words[0].split())[:40] if words else "a name",
    )
    return text
