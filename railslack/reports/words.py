"""A report's language: its sentences, and how it writes numbers and times."""

import datetime as dt
from typing import Literal

from railslack.engine.clock import format_clock
from railslack.engine.text import Text
from railslack.wording import GERMAN_MARKS, german, in_german

Language = Literal["en", "de"]


class Words:
    def __init__(self, language: str = "en") -> None:
        if language not in ("en", "de"):
            raise ValueError("The language is 'en' or 'de'.")
        self.language, self.is_german = language, language == "de"

    def __call__(self, text: str, /, **gaps: object) -> str:
        """Translate a sentence of a result, or a template with its gaps. Names from files only ever fill gaps."""
        text = Text(text, **gaps) if gaps else text
        return in_german(text) if self.is_german else str(text)

    def term(self, keyword: str) -> str:
        """Translate a keyword of the results, such as a kind of link."""
        return german()["terms"][keyword] if self.is_german else keyword.replace("_", " ")

    def number(self, value: float | None, digits: int = 0, unit: str = "", *, signed: bool = False) -> str:
        if value is None or value != value:
            return "–"
        text = f"{round(value, digits) + 0:{'+' * signed}z,.{digits}f}".replace("-", "−")
        return (text.translate(GERMAN_MARKS) if self.is_german else text) + (
            f"\N{NO-BREAK SPACE}{unit}" if unit else ""
        )

    def seconds(self, value_s: float | None, digits: int = 0) -> str:
        return self.number(value_s, digits, "s")

    def minutes(self, value_s: float | None, digits: int = 1) -> str:
        return self.number(None if value_s is None else value_s / 60, digits, "min")

    def percent(self, share: float | None, digits: int = 1) -> str:
        return self.number(None if share is None else share * 100, digits, "%")

    def plus_minus(self, uncertainty: float | None, unit: str) -> str:
        return "" if uncertainty is None else f"± {self.number(max(uncertainty, 0.1), 1, unit)}"

    def clock(self, time_s: float) -> str:
        return format_clock(time_s // 60 * 60)

    def date(self, day: dt.date | None) -> str:
        return "–" if day is None else f"{day:%d.%m.%Y}" if self.is_german else day.isoformat()
