"""Text from a file or its name, made safe to show."""

# Each byte that is not UTF-8, as Windows in western Europe and America means it.
WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def printable(text: str) -> str:
    """`text` on one line, with a space in place of anything that a terminal or parser acts on.

    The bytes of a file's name that are not UTF-8 become the letters that they most likely were.
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " for c in text.translate(WESTERN))
