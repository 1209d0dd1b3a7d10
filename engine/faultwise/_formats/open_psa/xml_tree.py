"""Parses XML into elements that know their lines. Entities are refused, so nothing is fetched or expanded."""

import codecs
import re
from collections.abc import Collection
from xml.parsers import expat

from faultwise._errors import ModelError, Source, error_at
from faultwise._formats.text import decode
from faultwise._wording import suggestion

MOST_NESTING = 100
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.-]+)""")
_TEXT = re.compile(r">\s*(?:[^<\s]|<!\[)")
_ANNOTATIONS = ("label", "attributes")
TRUTHS = ("constant", "bool", "true", "false")  # The tags of a Boolean constant.


class Element:
    """An XML element. Its methods read it strictly, and raise errors that point at its line."""

    __slots__ = ("attributes", "children", "file", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], file: str, line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.file = file
        self.line = line
        self.children: list[Element] = []
        self.text = ""

    @property
    def source(self) -> Source:
        return Source(self.file, self.line)

    def error(self, message: str) -> ModelError:
        return error_at(self.source, message)

    def unexpected(self, known: Collection[str], place: str) -> ModelError:
        """The error for an element that does not belong in this place, where the `known` tags do."""
        if self.is_include:
            return self.error(f"includes are not followed; write the text of this one in {place}")
        meant = next((tag for tag in known if _is_slip(self.tag, tag)), None)
        hint = f"; did you mean {meant}?" if meant else ""
        return self.error(f"unknown element <{self.tag}> in {place}{hint}")

    @property
    def is_include(self) -> bool:
        return self.tag == "include" or self.tag.endswith(":include")

    def allow(self, *allowed: str) -> None:
        """Refuses any attribute but these, and any text."""
        for name in self.attributes:
            if name not in allowed and not name.startswith(("xmlns", "xsi:", "xml:")):
                raise self.error(f"unknown attribute {name} of <{self.tag}>{suggestion(name, allowed)}")
        if self.text.strip():
            raise self.error(f"<{self.tag}> holds the text {self.text.strip()[:30]!r}, where only elements belong")

    def attribute(self, name: str) -> str:
        """The value of an attribute that must be there."""
        value = self.attributes.get(name, "").strip()
        if not value:
            raise self.error(f"<{self.tag}> needs the attribute {name}")
        return value

    def require_leaf(self, *allowed: str) -> None:
        """As `allow`, and refuses any child too."""
        self.allow(*allowed)
        if self.children:
            raise self.children[0].unexpected((), f"<{self.tag}>")

    def whole_number(self, name: str) -> int:
        if not re.fullmatch(r"\+?[0-9]{1,9}", self.attribute(name)):
            raise self.error(f"{name} of <{self.tag}> must be a whole number, not {self.attribute(name)}")
        return int(self.attribute(name))

    def truth(self) -> bool:
        """The value of an element whose tag is one of `TRUTHS`."""
        if self.tag in ("true", "false"):
            self.require_leaf()
            return self.tag == "true"
        self.require_leaf("value")
        value = self.attribute("value").lower()
        if value not in ("true", "false", "1", "0"):
            raise self.error(f"expected true or false, found {self.attribute('value')}")
        return value in ("true", "1")

    def content(self) -> list["Element"]:
        """The children, without labels and other annotations."""
        return [child for child in self.children if child.tag not in _ANNOTATIONS]

    def only_child(self, what: str) -> "Element":
        """The one child that is no annotation. `what` is what an error calls it."""
        content = self.content()
        if len(content) != 1:
            subject = self.attributes.get("name", f"<{self.tag}>").strip()
            raise self.error(f"{subject} needs one {what}, but has {len(content)}")
        return content[0]

    def label(self) -> str:
        return " ".join(word for child in self.children if child.tag == "label" for word in child.text.split())


def _is_slip(typed: str, meant: str) -> bool:
    """Whether a tag is a misspelling of another. Short ones that look alike differ in meaning, as xnor and xor do."""
    import difflib

    typed, meant = (re.sub("[-_]", "", tag.casefold()) for tag in (typed, meant))
    is_long = len(meant) > 6 and abs(len(typed) - len(meant)) <= 1
    return typed == meant or (is_long and difflib.SequenceMatcher(None, typed, meant).ratio() > 0.85)


def parse_xml(content: bytes, file: str) -> Element:
    """The root element of a file."""
    # The declaration may name an encoding that is no longer true. Its line breaks stay, to keep the lines' numbers.
    text = _DECLARATION.sub(lambda declaration: "\n" * declaration[0].count("\n"), _decoded(content, file))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    document = Element("", {}, file, 1)
    stack = [document]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, file, parser.CurrentLineNumber)
        if len(stack) > MOST_NESTING:
            raise element.error(f"nesting is deeper than the limit of {MOST_NESTING} levels")
        stack[-1].children.append(element)
        stack.append(element)

    def characters(data: str) -> None:
        if stack[-1].text or not data.isspace():
            stack[-1].text += data

    def refuse_entity(name: str, *_: object) -> None:
        raise error_at(
            Source(file, parser.CurrentLineNumber), f"the entity {name} is not allowed; write its text in place"
        )

    def doctype(*_: object) -> None:
        # With a DTD that is not read, expat would drop an unknown entity from an attribute without a word.
        if entity := re.search(r"&(?!#|(?:amp|lt|gt|quot|apos);)([\w.-]+);", text):
            refuse_entity(entity[1])

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    if _TEXT.search(text):  # Otherwise there are only indents to report.
        parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = refuse_entity
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise error_at(Source(file, error.lineno), f"malformed XML: {expat.ErrorString(error.code)}") from None
    return document.children[0]


def editable_text(content: bytes, file: str) -> str:
    """The text, with a declaration that stays true when it is saved as UTF-8."""
    other_encoding = re.compile(r"""(encoding\s*=\s*["'])(?!(?i:utf-8)["'])[\w.-]+""")
    return _DECLARATION.sub(lambda declaration: other_encoding.sub(r"\1UTF-8", declaration[0]), _decoded(content, file))


def _decoded(content: bytes, file: str) -> str:
    """The text, in the code page that its declaration names. Unicode is told from the bytes, whatever it declares."""
    if declaration := _ENCODING.match(content):
        declared = declaration[1].decode()
        try:
            encoding = codecs.lookup(declared).name
            if not encoding.startswith(("utf", "ascii")):
                content = content.decode(encoding).encode()
        except (LookupError, ValueError):
            raise error_at(Source(file, 1), f"the file cannot be read as {declared}; save it as UTF-8") from None
    return decode(content, file)
