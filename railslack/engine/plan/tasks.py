"""What the usual English and German words for a crew's tasks mean."""

import re
from functools import lru_cache

BREAK, STANDBY, TRAVEL = "break", "standby", "travel"

_WORDS = {
    BREAK: r"breaks?|brk|meal(break)?|lunch|dinner|pnb|rest|\w*pause|ruhe(zeit)?|(arbeits)?unterbrechung",
    STANDBY: r"stand ?by|st(d|an)?by|spare|cover|on ?call|reserve\w*|\w*bereitschaft\w*|verf(ü|ue)gung",
    TRAVEL: (
        r"pass(enger)?|pax|travel(l?ing)?|dead ?head(ing)?|dh|taxi|rid(e|ing)|cushions?"
        r"|(fahr)?gast(fahrt)?|mitfahr(t|en|er)|gf|fgf"
    ),
}
_PATTERNS = {kind: re.compile(rf"(?<![^\W\d_])({words})(?![^\W\d_])", re.IGNORECASE) for kind, words in _WORDS.items()}
_WAY = re.compile(r"\b(walk(ing)?|way|change|transfer|\w*weg(e?zeit)?|umstieg|übergang|\w*wechsel)\b", re.IGNORECASE)


@lru_cache(maxsize=1024)
def usual_kind(text: str) -> str | None:
    """Return BREAK, STANDBY or TRAVEL if the text holds a word for it. Travel on a train is riding along."""
    return next((kind for kind, pattern in _PATTERNS.items() if pattern.search(text.replace("-", " "))), None)


@lru_cache(maxsize=1024)
def is_way(text: str) -> bool:
    """Tell whether a task only takes the crew to its next train, or to or from its depot."""
    return usual_kind(text) == TRAVEL or bool(_WAY.search(text))


def without_travel_word(text: str) -> str:
    """Return '4711' for 'Gf 4711' or '4711 (pass)'."""
    return _PATTERNS[TRAVEL].sub("", text).strip(" ()[]:.,-/")
