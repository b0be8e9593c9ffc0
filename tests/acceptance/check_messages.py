"""No source file looks for words in a message: logic goes by severities, codes and keys. `make lint` runs this.

A message is known by its name, as a variable or an attribute: a note, a warning, a fault, a cause and so on.
A line that reads another program's log, which has no codes, ends in "# foreign".
"""

import ast
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MESSAGE = re.compile(r"(\w+_)?(note|warning|fault|cause|message|reason|remark|sentence|doubt|error|why)s?")
SEARCHES = {"startswith", "endswith", "find", "index", "count", "replace", "partition", "split", "removeprefix"}
SEARCHES |= {"removesuffix", "rpartition", "contains"}
PATTERNS = {"search", "match", "fullmatch", "findall", "finditer", "sub"}


def is_message(node, aliases):
    match node:
        case ast.Name(id=name):
            return name in aliases or bool(MESSAGE.fullmatch(name))
        case ast.Attribute(attr="text", value=ast.Name(id=name)):
            return name == "each" or is_message(node.value, aliases)
        case ast.Attribute(attr="str", value=inner) | ast.Subscript(value=inner) | ast.Starred(value=inner):
            return is_message(inner, aliases)
        case ast.Attribute(attr=name):
            return bool(MESSAGE.fullmatch(name))
        case ast.Call(func=ast.Name(id="str"), args=[inner]):
            return is_message(inner, aliases)
        case ast.Call(func=ast.Attribute(attr="lower" | "casefold" | "strip", value=inner)):
            return is_message(inner, aliases)
        case ast.Call(func=ast.Attribute(attr="join"), args=[inner]):
            return is_message(inner, aliases)
        case ast.Tuple(elts=parts) | ast.List(elts=parts):
            return any(is_message(part, aliases) for part in parts)
    return False


def is_words(node):
    if isinstance(node, ast.Name):
        return node.id.isupper()
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def looks(node, aliases):
    match node:
        case ast.Compare(left=left, ops=[ast.In() | ast.NotIn()], comparators=[right]):
            return is_words(left) and is_message(right, aliases)
        case ast.Compare(left=left, ops=[ast.Eq() | ast.NotEq()], comparators=[right]):
            return (is_words(left) and is_message(right, aliases)) or (is_words(right) and is_message(left, aliases))
        case ast.Call(func=ast.Attribute(attr=method, value=owner), args=[_, *_] as arguments):
            in_it = method in SEARCHES and is_message(owner, aliases)
            return in_it or (method in PATTERNS and is_message(arguments[-1], aliases))
    return False


def lines_that_look(text):
    """Within a statement, whatever runs over messages is one too."""
    found = set()
    for statement in (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.stmt)):
        if not isinstance(statement, ast.FunctionDef | ast.ClassDef):
            loops = [node for node in ast.walk(statement) if isinstance(node, ast.For | ast.comprehension)]
            aliases = {
                loop.target.id for loop in loops if isinstance(loop.target, ast.Name) and is_message(loop.iter, ())
            }
            found |= {node.lineno for node in ast.walk(statement) if looks(node, aliases)}
    return sorted(line for line in found if not text.splitlines()[line - 1].endswith("# foreign"))


if __name__ == "__main__":
    folders = [path.parent for path in ROOT.glob("*/__init__.py")]
    files = [*ROOT.glob("*.py"), *(path for folder in folders for path in folder.rglob("*.py"))]
    places = [f"{path.relative_to(ROOT)}:{line}" for path in files for line in lines_that_look(path.read_text("utf-8"))]
    sys.exit("\n".join(f"{place}: looks for words in a message" for place in places) or None)
