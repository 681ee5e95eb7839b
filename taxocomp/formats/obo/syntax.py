"""The values of OBO tags: reading them and writing them."""

from __future__ import annotations

import re

from taxocomp.formats.identifiers import OBO_PURL, id_of

TAG = re.compile(r"[ \t]*([\w-]+)[ \t]*:")
STANZA = re.compile(r"[ \t]*\[[ \t]*(\w+)[ \t]*\]\s*(?:!.*)?\Z")
_QUOTED = re.compile(r'"((?:[^"\\]++|\\.)*+)(?P<closed>")?', re.DOTALL)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_ESCAPED = {"n": "\n", "r": "\n", "W": " ", "t": "\t", "\n": ""}
_PAIR = r'[^\s=,{}"]++\s*+=\s*+(?:"(?:[^"\\]++|\\.)*+"|[^\s,{}"]++)'
# Braces end a name only when they hold key=value pairs, and `!` only after a space.
_NAME_END = re.compile(
    rf"\\.|(?P<end>(?:^|\s)(?:!|\{{\s*+{_PAIR}(?:\s*+,?\s*+{_PAIR})*+\s*+\}}\s*+(?:!|\Z)))"
)
_REFERENCE = re.compile(
    r'((?:[^!{\\]++|\\.?)*+)(?:\{((?:[^"}]++|"(?:[^"\\]++|\\.)*+"?)*+)\}?)?[^!]*+(?:!(.*))?', re.DOTALL
)
_GCI = re.compile(r"\bgci_\w+\s*=")
_QUOTE = str.maketrans({"\\": r"\\", '"': r"\"", "\t": r"\t"})
_PLAIN = _QUOTE | str.maketrans({"!": r"\!", "{": r"\{", "}": r"\}"})
_IDENTIFIER = _PLAIN | str.maketrans({" ": r"\ "})


def unescape(value: str) -> str:
    """A line break, with the space around it, becomes one space."""
    if "\\" in value:
        value = _ESCAPE.sub(lambda match: _ESCAPED.get(match[1], match[1]), value)
    return " ".join(map(str.strip, value.split("\n"))) if "\n" in value else value


def read_plain(value: str) -> str:
    """An unquoted value, such as a name, without its qualifiers and comment."""
    value = value.strip()
    if "!" in value or "{" in value:
        end = next((match.start() for match in _NAME_END.finditer(value) if match["end"]), len(value))
        value = value[:end]
    return unescape(value).strip()


def read_quoted(value: str) -> str | None:
    """The text of a definition or synonym. None if its quote is never closed."""
    before, _, rest = value.partition('"')
    text, closed, _ = rest.partition('"')
    if before not in (" ", "") and not before.isspace():
        return read_plain(value.rstrip().removesuffix("[]"))
    if "\\" in text or "\n" in text:
        match = _QUOTED.match(value, len(before))
        return unescape(match[1]).strip() if match and match["closed"] else None
    return text.strip() if closed or '"' not in value else None


def read_reference(value: str) -> tuple[str, str, str]:
    """What `ID {qualifiers} ! comment` holds. `relation ID` comes back whole, as its first part."""
    if "{" in value or "\\" in value:
        match = _REFERENCE.match(value)
        assert match is not None
        key, qualifiers, comment = unescape(match[1]).strip(), match[2] or "", match[3] or ""
    else:
        key, _, comment = value.partition("!")
        key, qualifiers = key.strip(), ""
    return id_of(key) if key.startswith(OBO_PURL) else key, qualifiers, comment


def is_conditional(qualifiers: str) -> bool:
    """An `is_a` with a gci_ qualifier holds only for some members of the class."""
    return bool(_GCI.search(_QUOTED.sub('""', qualifiers)))


def write_plain(text: str) -> str:
    return text.translate(_PLAIN)


def write_quoted(text: str) -> str:
    return f'"{text.translate(_QUOTE)}"'


def write_id(key: str) -> str:
    return key.translate(_IDENTIFIER)
