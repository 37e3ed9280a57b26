"""The base of everything that a settings file holds."""

from typing import Self

from pydantic import BaseModel, ConfigDict, PrivateAttr

from railslack.engine.diagnostics import NOWHERE, Diagnostic, Origin


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Located(Settings):
    """A list of rules that remembers where they stand, and what its reader found."""

    _origins: tuple[Origin, ...] = PrivateAttr(())
    _notes: tuple[Diagnostic, ...] = PrivateAttr(())

    def origin_of(self, rule: int) -> Origin:
        return self._origins[rule] if rule < len(self._origins) else NOWHERE

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return self._notes

    def read_from(self, origins: tuple[Origin, ...], notes: tuple[Diagnostic, ...]) -> Self:
        located = self.model_copy()
        located._origins, located._notes = origins, notes
        return located
