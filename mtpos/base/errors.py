"""Defines the one exception that users see."""


class UserError(Exception):
    """A fault that the user can mend. Commands print it without a traceback and exit with 1.

    It reads `FILE, line LINE: CAUSE`, with the cure on a line below. Each argument is also an attribute.

    Args:
        cause: What is wrong, in lower case and with no full stop.
        cure: What to do about it, as whole sentences.
        file: The faulty file, or anything else that prints as a place. `-` is standard input.
        line: The faulty line, counted from 1.
    """

    def __init__(self, cause: str, cure: str = "", *, file: object = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.cure = cure
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = []
        if self.file is not None:
            place.append("standard input" if self.file == "-" else str(self.file))
        if self.line is not None:
            place.append(f"line {self.line}")
        text = f"{', '.join(place)}: {self.cause}" if place else self.cause
        return f"{text}\n  {self.cure}" if self.cure else text
