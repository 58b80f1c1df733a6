"""The one error that users are meant to see."""


class InputError(ValueError):
    """Input that cannot be used: where it is, what is wrong with it, and what to do."""

    def __init__(self, cause: str, remedy: str = "", place: str = "") -> None:
        super().__init__(cause, remedy, place)
        self.cause = cause
        self.remedy = remedy
        self.place = place

    def __str__(self) -> str:
        first_line = f"{self.place}: {self.cause}" if self.place else self.cause
        return f"{first_line}\n{self.remedy}" if self.remedy else first_line

    def within(self, outer_place: str) -> "InputError":
        """The same error, seen from a caller that knows more about where it is."""
        place = ", ".join(part for part in (outer_place, self.place) if part)
        return InputError(self.cause, self.remedy, place)
