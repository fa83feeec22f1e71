"""The Markdown that docs/ uses, as man(7) macros. A table becomes a tagged list, which fits any width."""
import re
from collections.abc import Callable, Iterator

# Gives what follows a link's words, from its target.
Linker = Callable[[str], str]

SPAN = re.compile(r"`(?P<code>[^`]+)`|\*\*(?P<bold>.+?)\*\*|(?<![\w*])\*(?P<italic>\w[^*]*)\*"
                  r"|\[(?P<words>(?:`[^`]*`|[^]`])+)\]\((?P<target>[^)]+)\)")
BLOCK = re.compile(r"^```.*?\n(?P<fenced>(?s:.*?))^```$|(?P<indented>(?:^    .*\n)+)|^(?P<heading>#+ .*)"
                   r"|(?P<table>(?:^\|.*\n)+)|^(?:- |(?P<number>\d+\. ))(?P<item>.*\n(?:  .*\n)*)"
                   r"|(?P<paragraph>^.+\n(?:(?![|#]|- |```).+\n)*)", re.MULTILINE)


def escape(text: str) -> str:
    special = {"\\": r"\e", "-": r"\-", "'": r"\(aq", "`": r"\(ga", '"': r"\(dq", "^": r"\(ha", "~": r"\(ti"}
    return "".join(special.get(c, c if c.isascii() else rf"\[u{ord(c):04X}]") for c in text)


def text_line(line: str) -> str:
    return rf"\&{line}" if line.startswith(".") else line


def inline(text: str, link: Linker) -> str:
    out, end = "", 0
    for span in SPAN.finditer(text):
        out += escape(text[end:span.start()])
        end = span.end()
        if span["code"]:
            out += rf"\fB{escape(span['code'])}\fR"
        elif span["words"]:
            out += inline(span["words"], link) + escape(link(span["target"]))
        else:
            out += rf"\fI{inline(span['bold'] or span['italic'], link)}\fR"
    return out + escape(text[end:])


def filled(escaped: str) -> Iterator[str]:
    """Lines that are short enough for mandoc's style check."""
    line = ""
    for word in escaped.split():
        if line and len(line) + len(word) > 74:
            yield text_line(line)
            line = ""
        line += f" {word}" if line else word
    yield text_line(line or r"\&")


def literal(text: str) -> Iterator[str]:
    yield from (".PP", ".RS 4", ".EX")
    yield from (text_line(escape(line.rstrip())) for line in text.splitlines())
    yield from (".EE", ".RE")


def table(text: str, link: Linker) -> Iterator[str]:
    """The first cell is the tag. Where there are several others, each is labelled with its column's head."""
    heads, _, *rows = ([cell.strip().replace(r"\|", "|") for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
                       for line in text.splitlines())
    if any(heads):
        yield from (".PP", *filled(rf"\fI{inline(', '.join(filter(None, heads)), link)}:\fR"))
    for first, *cells in rows:
        tag = list(filled(inline(first, link)))
        yield from (".IP",) if not first else (".TP", *tag) if len(tag) == 1 else (".PP", *tag, ".IP")
        parts = [f"{head}: {cell}" if len(cells) > 1 else cell for head, cell in zip(heads[1:], cells) if cell]
        for index, part in enumerate(parts or [""]):
            if index > 0:
                yield ".br"
            yield from filled(inline(part, link))


def blocks(markdown: str, link: Linker) -> Iterator[str]:
    for block in BLOCK.finditer(markdown + "\n"):
        if block["heading"]:
            marks, title = block["heading"].replace("`", "").split(" ", 1)
            yield f".SH {escape(title.upper())}" if len(marks) < 3 else f".SS {escape(title)}"
        elif block["table"]:
            yield from table(block["table"], link)
        elif block["item"]:
            yield f".IP {block['number']}4" if block["number"] else r".IP \(bu 2"
            yield from filled(inline(" ".join(block["item"].split()), link))
        elif block["paragraph"]:
            yield ".PP"
            yield from filled(inline(" ".join(block["paragraph"].split()), link))
        else:
            yield from literal(block["fenced"] or re.sub(r"(?m)^    ", "", block["indented"] or ""))


def convert(markdown: str, link: Linker) -> str:
    """A heading begins a paragraph by itself."""
    return re.sub(r"(?m)^(\.S[HS] .*\n)\.PP\n", r"\1", "".join(f"{line}\n" for line in blocks(markdown, link)))
