"""From a path to bytes, and from bytes to text."""

import codecs
import re
from difflib import get_close_matches
from pathlib import Path

from ...core.errors import InputError
from ...core.messages import Message, fault, note
from ...core.wording import quoted
from .. import limits

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [*(f"cp{page}" for page in range(1250, 1259)), "cp874", "cp932", "gb18030", "cp949", "cp950"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_STRAY = re.compile("[\udc80-\udcff]")
_LATIN_ACCENT = re.compile("[\xa0-\u017f]")
_SAMPLE = 100_000


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        limits.check_size(path.name, path.stat().st_size, limit)
        with path.open("rb") as file:
            content = file.read(limit + 1)  # a pipe has no size to check beforehand
    except FileNotFoundError:
        close = get_close_matches(path.name, [other.name for other in path.parent.glob("*")], n=1, cutoff=0.8)
        raise InputError(f"{path}: no such file" + (f'; did you mean "{close[0]}"?' if close else "")) from None
    except OSError as error:
        raise InputError(fault(str(path), f"cannot be read ({(error.strerror or str(error)).lower()})")) from None
    limits.check_size(path.name, len(content), limit, " or more")
    return content


def decode(content: bytes, place: str, encoding: str | None = None) -> tuple[str, list[Message]]:
    """The text, and a note if its encoding had to be guessed. A byte-order mark outranks `encoding`."""
    notes = []
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding) or _unicode_form(content)
    if guessed := encoding is None:
        if b"\x00" in content.rstrip(b"\x00"):
            raise InputError(fault(place, "is not a text file"))
        content, encoding = _guess(content)
    try:
        text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    except UnicodeError as error:
        where = f" at byte {error.start + 1}" if isinstance(error, UnicodeDecodeError) else ""
        raise InputError(fault(place, f"is not {encoding} text{where}; save it as UTF-8, or give `encoding`")) from None
    if "\x00" in text or len(_CONTROL.findall(text, 0, _SAMPLE)) > min(len(text), _SAMPLE) / 50:
        raise InputError(fault(place, "is not a text file"))
    if guessed and (word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)):
        guess = f"is not all UTF-8; the best guess ({encoding}) gives {quoted(word[0])}"
        notes.append(note(place, f"{guess}; if that is wrong, save it as UTF-8 or give `encoding`"))
    return text, notes


def _unicode_form(content: bytes) -> str | None:
    """Without a mark, UTF-16 shows itself by the zero half of every plain character."""
    sample = content[:_SAMPLE]
    even = sample[::2].count(0)
    odd = sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _guess(content: bytes) -> tuple[bytes, str]:
    """UTF-8 with a few letters pasted in from a Windows program is mended; anything else is in a code page."""
    text = content.decode("utf-8", "surrogateescape")
    if _STRAY.subn("", text)[1] > _LATIN_ACCENT.subn("", text)[1]:
        return content, _code_page(content)
    mended = _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)
    return mended.encode(), "utf-8"


def _code_page(content: bytes) -> str:
    """Western text has its accents one or two at a time, which is too little for a statistical guess to go on."""
    from charset_normalizer import from_bytes

    words = re.findall(rb"[A-Za-z]{0,20}[\x80-\xff][@-~\x80-\xff]*", content[: 100 * _SAMPLE])
    sample = b" ".join(dict.fromkeys(words))[:_SAMPLE]
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|(?:[\x82\x83].){2}", sample):
        return "cp1252"
    cyrillic = re.findall(r"[^\x00-\x7f]+", sample.decode("cp1251", "replace"))
    if all(word.isalpha() and (word.islower() or word.istitle()) for word in cyrillic):
        return "cp1251"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
