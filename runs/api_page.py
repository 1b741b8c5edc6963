"""Write docs/python.md from the docstrings. A test fails when the page is stale.

python3 runs/env.py python runs/api_page.py
"""

import ast
import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocalf
from cocalf._request.equation_of_state import NO_MATTER
from cocalf._spacetime.results import ErrorEstimate, HoleResults, StarResults
from cocalf._tasks.eccentricity.reduce import Reduction
from cocalf._tasks.sequence.result import SolvedSequence
from cocalf._tasks.sweep.result import SweepResults

PAGE = Path(__file__).resolve().parents[1] / "docs" / "python.md"
WIDTH = 120
HEAD = """# Python reference

These are the public names of `cocalf`. They stay from one release to the next, and all else is private. Numbers are in
G = c = Msun = 1. The [guide](guide.md#from-python) has an example, and [Conventions](conventions.md) defines each
result. A heading without `cocalf.` is a type that you get from a function, and do not import.

`runs/api_page.py` makes this page from the docstrings."""
# Users construct these, so their fields are parameters.
CONSTRUCTED = (cocalf.Binary, cocalf.Star, cocalf.BlackHole, cocalf.Settings)
CHAPTERS: dict[str, tuple[Any, ...]] = {
    "The request": CONSTRUCTED,
    "One binary": (cocalf.solve, cocalf.Solution, StarResults, HoleResults, ErrorEstimate, cocalf.Fields),
    "Many binaries": (cocalf.sequence, SolvedSequence, cocalf.sweep, SweepResults),
    "Stored results": (cocalf.load,),
    "Eccentricity": (cocalf.reduce_eccentricity, Reduction),
    "Matter and isolated stars": (
        cocalf.load_eos,
        cocalf.EquationOfState,
        cocalf.isolated_star,
        cocalf.maximum_mass_star,
        cocalf.IsolatedStar,
    ),
}
UNITS = {"KM": "1 km", "MS": "1 ms", "HZ": "1 Hz, or 1 rad/s", "G_PER_CM3": "1 g/cm^3"}

Entries = dict[str, str]  # a description, by the names that it covers


def _table(head: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [head, ("---",) * len(head), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def _markdown(text: str) -> str:
    return " ".join(text.replace("``", "`").split())


def _documentation(thing: Any) -> tuple[list[str], Entries]:
    """The paragraphs of a numpy-style docstring, and the entries of its Parameters or Attributes."""
    prose, *sections = re.split(r"\n(\w+)\n-+\n", inspect.cleandoc(thing.__doc__))
    paragraphs, entries = prose.strip().split("\n\n"), Entries()
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        if title in ("Parameters", "Attributes"):
            entries |= {names: _markdown(words) for names, words in re.findall(r"^(\S.*)((?:\n +.*)+)", text, re.M)}
        else:
            paragraphs.append(f"**{title}:** {text}")
    wrapped = [textwrap.fill(_markdown(one), WIDTH, break_on_hyphens=False) for one in paragraphs]
    return wrapped, entries


def _source(thing: Any) -> Any:
    """Types are taken as they are written, since their repr differs from one Python or numpy to the next."""
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def _type(annotation: ast.expr) -> str:
    text = ast.unparse(annotation).replace("'", "").replace("os.PathLike[str]", "PathLike")
    return re.sub(r"\bArray\b|NDArray\[Any\]", "ndarray", text).replace("Vector", "tuple[float, float, float]")


def _fields(kind: type) -> dict[str, str]:
    """The types of a class's public fields and properties."""
    types = {}
    for base in reversed(kind.__mro__):
        for node in _source(base).body if base.__module__.startswith("cocalf") else ():
            if isinstance(node, ast.AnnAssign):
                types[ast.unparse(node.target)] = _type(node.annotation)
            elif isinstance(node, ast.FunctionDef) and node.returns and isinstance(vars(base)[node.name], property):
                types[node.name] = _type(node.returns)
    return {name: text for name, text in types.items() if not name.startswith("_")}


def _signature(name: str, thing: Any) -> str:
    made: dict[str, Any] = {}  # the defaults that a dataclass makes afresh
    if thing in CONSTRUCTED:
        types, result = _fields(thing), ""
        made = {one.name: one.default_factory for one in dataclasses.fields(thing)}
    else:
        node = _source(thing)
        arguments = (one for one in ast.walk(node.args) if isinstance(one, ast.arg))
        types = {one.arg: _type(one.annotation) for one in arguments if one.annotation}
        result = f" -> {_type(node.returns)}"
    parts: list[str] = []
    for key, one in inspect.signature(thing).parameters.items():
        if one.kind is one.KEYWORD_ONLY and not any(part.startswith("*") for part in parts):
            parts.append("*")
        default = f"{factory.__name__}()" if callable(factory := made.get(key)) else repr(one.default).replace("'", '"')
        default = "None" if one.default is NO_MATTER else default
        if key != "self":
            stars = "*" * (one.kind is one.VAR_POSITIONAL) + "**" * (one.kind is one.VAR_KEYWORD)
            parts.append(f"{stars}{key}: {types[key]}" + f" = {default}" * (one.default is not one.empty))
    if len(text := f"{name}({', '.join(parts)}){result}") > WIDTH:
        text = "\n".join([f"{name}(", *(f"    {part}," for part in parts), f"){result}"])
    return f"```python\n{text}\n```"


def _quoted(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _callable(name: str, thing: Any) -> Iterator[str]:
    paragraphs, entries = _documentation(thing)
    yield _signature(name, thing)
    yield from paragraphs
    if entries:
        yield _table(("Parameter", "Meaning"), [(_quoted(names.split(", ")), text) for names, text in entries.items()])


def _record(kind: type) -> Iterator[str]:
    """The attributes that the docstring describes, and then all the others, by type."""
    (paragraphs, entries), types = _documentation(kind), _fields(kind)
    yield from paragraphs
    rows: list[tuple[str, ...]] = []
    for names, text in entries.items():
        own = [types.pop(name) for name in names.split(", ")]
        rows.append((_quoted(names.split(", ")), _quoted(own if len(set(own)) > 1 else own[:1]), text))
    if rows:
        yield _table(("Attribute", "Type", "Meaning"), rows)
    if by_type := {text: [name for name in types if types[name] == text] for text in types.values()}:
        yield _table(("Attributes", "Type"), [(_quoted(names), f"`{text}`") for text, names in by_type.items()])


def _title(thing: Any) -> str:
    return "cocalf." * (thing.__name__ in cocalf.__all__) + thing.__name__


def _section(thing: Any) -> Iterator[str]:
    yield f"### `{_title(thing)}`"
    if not inspect.isclass(thing):
        yield from _callable(thing.__name__, thing)
        return
    yield from _callable(thing.__name__, thing) if thing in CONSTRUCTED else _record(thing)
    for name in vars(thing):
        if not name.startswith("_") and inspect.isroutine(method := getattr(thing, name)):
            yield f"#### `{thing.__name__}.{name}`"
            yield from _callable(name, method)


def _errors() -> str:
    kinds = [getattr(cocalf, name) for name in cocalf.__all__]
    kinds = [kind for kind in kinds if inspect.isclass(kind) and issubclass(kind, Exception)]
    kinds.sort(key=lambda kind: (getattr(kind, "exit_code", 99), len(kind.__mro__)))
    rows: list[tuple[str, ...]] = [
        (f"`{_title(kind)}`", _quoted([base.__name__ for base in kind.__bases__]), _markdown(kind.__doc__))
        for kind in kinds
    ]
    return _table(("Name", "A kind of", "Meaning"), rows)


def _contents() -> str:
    def link(thing: Any) -> str:
        return f"[`{thing.__name__}`](#{_title(thing).replace('.', '').lower()})"

    rows: list[tuple[str, ...]] = [(title, ", ".join(map(link, things))) for title, things in CHAPTERS.items()]
    return _table(
        ("Topic", "Names"), [*rows, ("Others", "[Errors and warnings](#errors-and-warnings), [units](#units)")]
    )


def page() -> str:
    blocks = [HEAD, _contents()]
    for title, things in CHAPTERS.items():
        blocks += [f"## {title}", *(block for thing in things for block in _section(thing))]
    units: list[tuple[str, ...]] = [
        (f"`cocalf.{name}`", text, f"{getattr(cocalf, name):.9g}") for name, text in UNITS.items()
    ]
    blocks += ["## Errors and warnings", _errors(), "## Units"]
    blocks += ["Multiply by one to get G = c = Msun = 1, as in `45 * cocalf.KM`, and divide by it to go back."]
    return "\n\n".join([*blocks, _table(("Name", "Unit", "Value"), units)]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
