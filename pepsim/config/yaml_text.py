"""YAML text to plain data and back.

Scalars follow YAML 1.2, in which `1e6` is a number, `no` is text and `010` is ten.
"""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from pepsim.errors import InputError, note
from pepsim.tables import as_utf8

MAX_BYTES = 2_000_000
MAX_DEPTH = 32
MAX_VALUES = 500_000  # with aliases expanded

_Base: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _RepeatedKey(yaml.MarkedYAMLError):
    pass


class _Loader(_Base):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        lines: dict[Any, int] = {}
        for key_node, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key_node, yaml.ScalarNode) and not key_node.tag.endswith("merge"):
                key = self.construct_object(key_node)
                if key in lines:
                    problem = f"the key '{key}' is repeated from line {lines[key]}. Keep one of the two"
                    raise _RepeatedKey(problem=problem, problem_mark=key_node.start_mark)
                lines[key] = key_node.start_mark.line + 1
        return super().construct_mapping(node, deep)


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_DECIMAL = rf"(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})"
_Loader.yaml_implicit_resolvers = {}
for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": rf"[-+]?{_DIGITS}",
    "float": rf"[-+]?(?:{_DECIMAL}(?:[eE][-+]?[0-9]+)?|\.inf)|\.nan|\.NaN",
    "merge": r"<<",
}.items():
    for _kind in (_Loader, _Dumper):
        _kind.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(rf"(?:{_pattern})$"), None)
_Loader.add_constructor("tag:yaml.org,2002:int", lambda loader, node: int(loader.construct_scalar(node)))
_Dumper.add_multi_representer(object, lambda dumper, value: dumper.represent_str(f"<{type(value).__name__}>"))


def read_yaml(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if content.startswith(b"\x89HDF"):
        raise InputError(f"{path}: this is a result, not a configuration. `pepsim replay` repeats its run.")
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of 2 MB. Move the tables to data files.")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise InputError(f"{path}: this is a document, not plain text. Give the YAML file.")
    try:
        content, code_page = as_utf8(content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    text = _as_typed(content.decode())
    if code_page and not re.sub(r"(?m)(?:^|\s)#.*", "", text).isascii():
        note(f"{path}: the text is not UTF-8, and is read as {code_page}. Save it as UTF-8 to be sure.")
    return parse_yaml(text, str(path))


def _as_typed(text: str) -> str:
    """The text without what editors, word processors and web pages do to it."""
    text = re.sub(r"\r*\n|\r", "\n", text)
    text = re.sub(r"(?m)^```\w*[ \t]*$|^[ \t]+$", "", text)
    text = re.sub(r"(?m)(?:^|(?<=[:,-]))[ \u00a0]+", lambda spaces: " " * len(spaces[0]), text)
    # Tabs alone leave no doubt about the nesting. Beside spaces, it depends on the editor's tab width.
    if not re.search(r"(?m)^\t* +[^\s#]", text):
        text = re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text)
    return text


def parse_yaml(text: str, origin: str) -> Any:
    try:
        _check_size(text, origin)
        _check_commas(text, origin)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{origin}{line}: not valid YAML: {_cause(error, text)}.") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:
        raise InputError(f"{origin}: not valid YAML: {str(error).splitlines()[0]}.") from None


# What a line that does not parse may show, and what is then wrong with it.
_SLIPS = {
    r"^ *\t": "the line is indented with a tab, and others with spaces. Indent all lines with spaces",
    r'"[^"]*\\': "a backslash in double quotes starts an escape. Write the path with / or in single quotes",
    r"[{\[][^\"']*\$\{": "inside { }, a name with ${…} needs quotation marks. Put it in double quotes",
    r"[“”‘’]": "the line has curly quotation marks. Use straight ones",
    r"^\s*\w+:[^\s/\\]": "a colon needs a space after it. Add one",
    r"^\s*\w+ ?=": "a key is followed by a colon, not by =. Write key: value",
    r"^\s*\w+: [^\"'{\[#]*: ": "the value has a colon in it. Put it in quotes, or one key on a line",
    r"^---": "a second document begins. Keep one configuration in a file",
}


def _cause(error: yaml.MarkedYAMLError, text: str) -> str:
    # A line that is left unfinished is noticed only on the next.
    if error.problem_mark and not isinstance(error, _RepeatedKey):
        lines = text.split("\n")
        for number in (error.problem_mark.line, error.problem_mark.line - 1):
            for pattern, cause in _SLIPS.items():
                if 0 <= number < len(lines) and re.search(pattern, lines[number][:300].partition(" #")[0]):
                    return cause if number == error.problem_mark.line else f"on line {number + 1}, {cause}"
    remedy = ". Check the indentation and the brackets" if isinstance(error, yaml.parser.ParserError) else ""
    return f"{error.problem}{remedy}"


def _check_commas(text: str, origin: str) -> None:
    """Refuse [1,500, 2,300] and {scale: 0,06}, where YAML would take one number for two."""
    scalars: list[list[Any]] = [[]]  # of each open collection
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            scalars.append([])
        elif isinstance(event, yaml.ScalarEvent):
            scalars[-1].append(event)
        elif isinstance(event, yaml.CollectionEndEvent):
            pairs = list(pairwise(scalars.pop()))
            tight = [(a, b) for a, b in pairs if a.end_mark.index + 1 == b.start_mark.index]
            if isinstance(event, yaml.MappingEndEvent):  # the second half became a key with no value
                keys = {id(key) for key, value in pairs if not value.value}
                tight = [(a, b) for a, b in tight if id(b) in keys]
            elif len(tight) == sum(a.end_mark.line == b.start_mark.line for a, b in pairs):
                continue  # no comma has a space after it, so none stands out
            for a, b in tight:
                if re.fullmatch(r"-?\d+,\d+", f"{a.value},{b.value}"):
                    raise InputError(
                        f"{origin}, line {a.start_mark.line + 1}: the comma in {a.value},{b.value} ends a "
                        "value. Write numbers as 1500 or 0.06, and put a space after a comma between two."
                    )


def dump_yaml(data: Any) -> str:
    return yaml.dump(
        data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=100
    )


def _check_size(text: str, origin: str) -> None:
    """Refuse deep nesting and aliases that multiply, from the parser's events, before anything is built."""
    total = 0
    opened: list[tuple[str | None, int]] = []
    anchored: dict[str | None, int] = {}
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            anchored[anchor] = total - before
        total += anchored.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if len(opened) > MAX_DEPTH:
            raise InputError(f"{origin}: nested more than {MAX_DEPTH} levels deep. Check the brackets.")
        if total > MAX_VALUES:
            raise InputError(
                f"{origin}: more than {MAX_VALUES:,} values once its aliases are expanded. "
                "Move the tables to data files."
            )
