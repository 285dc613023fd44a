"""Imports run one way: tables, a case, a model, a result, and only then the dashboard."""

import ast
import re
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MODELS = {"depots", "relief", "trucks", "disruption"}
BASICS = {
    "arrays",
    "children",
    "draws",
    "errors",
    "home",
    "models",
    "money",
    "options",
    "progress",
    "results",
    "wording",
}
# Each part of the engine may import the basics and the parts on earlier rows, and no other.
LAYERS = [
    {"network"},
    {"workbook"},
    {"case"},
    {"editing"},
    {"importers"},
    {"sources"},
    {"solver"},
    MODELS,
    {"runs"},
    {"roadmap"},
    {"compare"},
    {"studies"},
    {"explain"},
    {"recommendation"},
    {"export"},
    {"cli"},
]
LAYER_OF = {part: number for number, parts in enumerate(LAYERS) for part in parts}
# Documented addresses of what lives in a later layer. They are for users: the product itself uses none.
FORWARDED = {
    "railsite.case.gtfs": "railsite.importers.gtfs",
    "railsite.case.read_case": "railsite.sources",
    "railsite.case.read_network": "railsite.sources",
    "railsite.runs.compare": "railsite.compare",
    "railsite.runs.Comparison": "railsite.compare",
}


def within(name, *packages):
    return f"{name}.".startswith(tuple(f"{package}." for package in packages))


def names_imported(node, package):
    """At the top or in a function, by statement or by a literal `import_module`; not for type checking."""
    match node:
        case ast.If(test=ast.Name(id="TYPE_CHECKING")):
            return
        case ast.Import():
            yield from (alias.name for alias in node.names)
        case ast.ImportFrom():
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)
        case ast.Call(func=ast.Name(id="import_module"), args=[ast.Constant(value=name)]):
            yield name
    for child in ast.iter_child_nodes(node):
        yield from names_imported(child, package)


@cache
def modules():
    """What each of the product's modules imports, apart from the forwarding itself."""
    found = {}
    for root in (ROOT / "engine", ROOT / "dashboard", ROOT / "data"):
        for file in sorted(root.rglob("*.py")):
            *package, stem = file.relative_to(root).with_suffix("").parts
            module = ".".join(package if stem == "__init__" else [*package, stem])
            homes = [home for old, home in FORWARDED.items() if module in (old, old.rpartition(".")[0])]
            names = names_imported(ast.parse(file.read_text("utf-8")), ".".join(package))
            found[module] = {name for name in names if not within(name, *homes)}
    return found


def module_of(name):
    while name and name not in modules():
        name = name.rpartition(".")[0]
    return name


def matching(package, *prefixes):
    users = {module: names for module, names in modules().items() if within(module, package)}
    assert users
    return [(module, name) for module in users for name in sorted(users[module]) if within(name, *prefixes)]


def circle():
    graph = {module: set(map(module_of, names)) - {module} for module, names in modules().items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return " imports ".join(reversed(error.args[1]))
    return None


def test_lazy_and_relative_imports_are_seen():
    code = "if TYPE_CHECKING: import a\ndef f():\n from .b import c\n import_module('d.e')"
    assert list(names_imported(ast.parse(code), "p")) == ["p.b.c", "d.e"]


def test_no_modules_import_each_other_in_a_circle():
    assert circle() is None


def test_each_part_of_the_dashboard_can_be_imported_first():
    """A package's `__init__` runs before its modules, and can close a circle that none of them shows."""
    own = {module for module in modules() if within(module, "railsite_dashboard")}

    def loaded(module, name):
        parts = module_of(name).split(".")
        packages = (".".join(parts[:end]) for end in range(1, len(parts) + 1))
        return {each for each in packages if each in own and not within(module, each)}

    graph = {module: {each for name in modules()[module] for each in loaded(module, name)} for module in own}
    assert set(TopologicalSorter(graph).static_order()) == own


def test_the_kit_knows_no_page_and_no_report():
    pages = [module.removesuffix(".page") for module in modules() if module.endswith(".page")]
    assert matching("railsite_dashboard.kit", "railsite_dashboard.report", *pages) == []


def test_the_product_uses_no_forwarding_address():
    assert matching("railsite", *FORWARDED) + matching("railsite_dashboard", *FORWARDED) == []


def test_the_basics_import_no_layer():
    layers = [f"railsite.{part}" for part in LAYER_OF]
    assert [pair for part in BASICS for pair in matching(f"railsite.{part}", *layers)] == []


def test_every_part_of_the_engine_has_a_layer():
    parts = {module.split(".")[1] for module in modules() if module.startswith("railsite.")}
    assert parts - {"__main__", *LAYER_OF, *BASICS} == set()


def test_the_report_is_drawn_without_streamlit():
    reached, waiting = set(), ["railsite_dashboard.report.__main__", "railsite_dashboard.report.document"]
    waiting += [module for module in modules() if module.endswith(".view")]
    while waiting:
        if (module := waiting.pop()) and module not in reached:
            reached.add(module)
            waiting += [module.rpartition(".")[0], *map(module_of, modules()[module])]
    assert [
        module for module in reached if any(within(name, "streamlit") for name in modules()[module])
    ] == []


def test_the_engine_draws_nothing():
    assert matching("railsite", "streamlit", "folium", "plotly", "railsite_dashboard") == []


@pytest.mark.parametrize("part", sorted(LAYER_OF))
def test_a_part_of_the_engine_imports_only_earlier_parts(part):
    later = [
        f"railsite.{other}" for other, layer in LAYER_OF.items() if other != part and layer >= LAYER_OF[part]
    ]
    assert matching(f"railsite.{part}", *later) == []


def test_only_the_solver_layer_imports_a_solver():
    found = matching("railsite", "gurobipy", "highspy") + matching(
        "railsite_dashboard", "gurobipy", "highspy"
    )
    assert {module for module, _ in found} == {
        f"railsite.solver.{name}" for name in ("gurobi", "gurobi_licence", "highs")
    }


def test_the_dashboard_neither_optimises_nor_parses():
    assert (
        matching(
            "railsite_dashboard", "railsite.solver", "scipy.optimize", "openpyxl", "csv", "zipfile", "vrplib"
        )
        == []
    )


def test_past_the_reading_of_a_case_each_part_asks_for_its_terms_in_one_place():
    asking = {
        file.relative_to(root).as_posix(): count
        for root in (ROOT / "engine", ROOT / "dashboard")
        for file in root.rglob("*.py")
        if (count := len(re.findall(r"\.(in_)?railway_terms\b(?! import)", file.read_text("utf-8"))))
    }
    assert {file: count for file, count in asking.items() if not file.startswith("railsite/case/")} == {
        "railsite/depots/terms/__init__.py": 1,
        "railsite/depots/answer/audit/depot_prices.py": 1,  # which shares nothing with the model
        "railsite/roadmap/options.py": 1,
        "railsite/studies/kinds/catalogue.py": 1,
        "railsite/recommendation/assembly.py": 1,
        "railsite_dashboard/depots/terms/__init__.py": 1,
        "railsite_dashboard/data/page.py": 1,
    }


def test_the_data_package_stands_alone():
    assert matching("railsite_data", "railsite", "railsite_dashboard") == []
