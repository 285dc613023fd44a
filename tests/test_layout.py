"""Imports run one way: tables, a case, a model, a result, and only then the dashboard."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MODELS = {"depots", "relief", "trucks", "disruption"}
# Each part of the engine may import the parts on earlier rows, and no other.
LAYERS = [{"network"}, {"solver"}, {"case"}, MODELS, {"runs"}, {"export"}, {"studies"}, {"cli"}]
LAYER_OF = {part: number for number, parts in enumerate(LAYERS) for part in parts}


def imports(folder):
    """(file, dotted name) for what each module imports when it runs; type-checking imports do not count."""
    files = sorted((ROOT / folder).rglob("*.py"))
    assert files
    for file in files:
        tree = ast.parse(file.read_text("utf-8"))
        tree.body = [node for node in tree.body if not ast.unparse(node).startswith("if TYPE_CHECKING")]
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((file.name, prefix + alias.name) for alias in node.names)


def matching(folder, *prefixes):
    return [pair for pair in imports(folder) if f"{pair[1]}.".startswith(tuple(f"{p}." for p in prefixes))]


def test_the_engine_draws_nothing():
    assert matching("engine", "streamlit", "folium", "plotly", "railsite_dashboard") == []


@pytest.mark.parametrize("part", sorted(LAYER_OF))
def test_a_part_of_the_engine_imports_only_earlier_parts(part):
    later = [
        f"railsite.{other}" for other, layer in LAYER_OF.items() if other != part and layer >= LAYER_OF[part]
    ]
    assert matching(f"engine/railsite/{part}", *later) == []


def test_only_the_solver_layer_imports_a_solver():
    users = {
        file for folder in ("engine", "dashboard") for file, _ in matching(folder, "gurobipy", "highspy")
    }
    assert users == {"gurobi.py", "highs.py"}


def test_the_dashboard_neither_optimises_nor_parses():
    assert (
        matching("dashboard", "railsite.solver", "scipy.optimize", "openpyxl", "csv", "zipfile", "vrplib")
        == []
    )


def test_the_data_package_stands_alone():
    assert matching("data", "railsite", "railsite_dashboard") == []
