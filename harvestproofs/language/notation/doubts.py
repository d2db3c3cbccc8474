"""What becomes of text that has two readings."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...kernel.errors import InputError


@dataclass
class Doubts:
    """Typed input is refused. A claim file has to keep opening, so it keeps its reading and gets a note."""

    in_file: bool = False
    notes: list[str] = field(default_factory=list)

    def note(self, reading: str) -> None:
        if reading not in self.notes:
            self.notes.append(reading)

    def doubt(self, reading: str, advice: str, text: str, position: int) -> None:
        """`reading` says how a file is read, and `advice` says what to write for either meaning."""
        if not self.in_file:
            raise InputError(f"ambiguous: {advice}", text, position)
        self.note(f"{reading}; {advice}")
