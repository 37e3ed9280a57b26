"""Tells the code page of text that is not UTF-8, from its words that are not plain ASCII."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import pairwise

# In order of preference where several fit alike.
_PAGES = (
    *("cp1252", "cp1250", "iso8859-2", "cp850", "cp852", "mac-roman", "cp1254", "cp1257", "iso8859-15"),
    *("cp1251", "koi8-r", "cp866", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp950", "cp949"),
)
# The accented letters of one language, or of a few that share a railway. A real name keeps to one of them.
_ALPHABETS = tuple(
    map(
        frozenset,
        (
            *("äöüßéèàâêôç", "àâæçéèêëîïôœùûüÿ", "áéíóúñüçàèòïìù", "áâãàçéêíóôõú", "åäöéæøü", "áðéíóúýþæö"),
            *("ąćęłńóśźż", "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "ăâîșşțţ", "čćđšž"),
            *("çğıöşüâ", "āčēģīķļņšūžąęėįų", "äöõüšž"),
        ),
    )
)
_MARKS = "–—‘’‚“”„«»´°·½¼¾§€…×ºª\N{NO-BREAK SPACE}\N{SOFT HYPHEN}"
# The second byte of an East Asian character may be any from @ on.
ODD_BYTES = re.compile(rb"(?<![@-~\x80-\xff])[@-~]*+[\x80-\xff][@-~\x80-\xff]*")
_WORD = re.compile(r"[^\W\d_]+")


def words_in(text: str) -> set[str]:
    """Return the words that say something about a code page."""
    return {word for word in _WORD.findall(unicodedata.normalize("NFC", text).casefold()) if not word.isascii()}


def _readings(runs: Collection[bytes]) -> dict[str, str]:
    readings = {}
    for page in _PAGES:
        with suppress(UnicodeError):
            readings[page] = b" ".join(runs).decode(page)
    return readings


def by_known_words(runs: Collection[bytes], known: set[str]) -> str | None:
    """Return the code page in which most of the known words appear, if any do."""
    readings = _readings(runs)
    fits = {page: (len(words_in(text) & known), -_oddities(text)) for page, text in readings.items()}
    best = max(fits, key=fits.__getitem__, default=None)
    return best if best and fits[best][0] else None


def by_spelling(runs: Collection[bytes]) -> str | None:
    """Return the code page in which the words look most like names. None stands for Windows-1252 or no idea."""
    oddities = {page: _oddities(text) for page, text in _readings(runs).items()}
    if not oddities or oddities.get("cp1252") == (fewest := min(oddities.values())):
        return None
    pages = [page for page in oddities if oddities[page] == fewest]
    if len(pages) > 1 and _PAGES.index(pages[0]) >= _PAGES.index("cp1251"):
        from charset_normalizer import from_bytes

        # Other scripts differ only in how often their letters occur.
        if match := from_bytes(b" ".join(runs), cp_isolation=pages).best():
            return match.encoding
    return pages[0]


def _oddities(text: str) -> int:
    strays = sum(not (sign.isascii() or sign.isalpha() or sign in _MARKS or _is_mark(sign)) for sign in text)
    # A dash or quotation mark may join words, but hardly a small letter to the next.
    strays += sum(
        a.islower() and sign in _MARKS and sign not in "–—’´·\xa0\xad" and b.islower() for a, sign, b in _triples(text)
    )
    return strays + sum(not _is_spelt_well(word) for word in _WORD.findall(text) if not word.isascii())


def _triples(text: str) -> Iterable[tuple[str, str, str]]:
    return zip(text, text[1:], text[2:], strict=False)


def _is_mark(sign: str) -> bool:
    return unicodedata.category(sign) == "Mn" or "\u3000" <= sign <= "\u30ff" or "\uff01" <= sign <= "\uff5e"


def _is_spelt_well(word: str) -> bool:
    accented = [letter for letter in word if not letter.isascii() and letter not in _MARKS]
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in accented}
    if any(a.islower() and b.isupper() and not (a + b).isascii() and a != "ß" for a, b in pairwise(word)):
        return False
    if scripts <= {"LATIN"}:
        letters = {letter.lower()[0] for letter in accented} - {"i"}
        return (len(word) < 3 or len(accented) < len(word) - (len(word) > 4)) and any(letters <= a for a in _ALPHABETS)
    if scripts <= {"CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "IDEOGRAPHIC", "FULLWIDTH"}:
        return not any(letter.isascii() and letter.islower() for letter in word)
    return len(scripts) == 1 and len(accented) == len(word) and "HALFWIDTH" not in scripts
