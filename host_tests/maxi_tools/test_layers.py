"""The order of the packages in docs/development.md."""

import graphlib
import subprocess
import sys

from host_tests.imports import imported
from maxi_tools import sources

# From the bottom up. Packages on one floor do not know one another.
FLOORS = [
    {"errors", "sources"},
    {"notation"},
    {"files"},
    {"captures", "build"},
    {"sim"},
    {"connections"},
    {"installation"},
    {"bridges", "web"},
    {"cli"},
    {"__main__"},
]
TOOLS = sources.ROOT / "tools"
MODULES = {
    ".".join(path.relative_to(TOOLS).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (TOOLS / "maxi_tools").rglob("*.py")
    if path != TOOLS / "maxi_tools" / "__init__.py"
}


def modules_used_by(module):
    """Also those that are imported inside a function, or only for a type checker."""
    names = (name for name in imported(MODULES[module]) if name.startswith("maxi_tools."))
    return {name if name in MODULES else name.rpartition(".")[0] for name in names}


def package(module):
    return module.split(".")[1]


def floor(module):
    return next(number for number, names in enumerate(FLOORS) if package(module) in names)


def test_a_package_imports_only_from_those_below_it():
    assert {package(module) for module in MODULES} == set().union(*FLOORS)
    wrong = [
        (module, used)
        for module in MODULES
        for used in modules_used_by(module)
        if package(used) != package(module) and floor(used) >= floor(module)
    ]
    assert wrong == []


def test_no_modules_import_one_another_in_a_circle():
    graph = {module: modules_used_by(module) for module in MODULES}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(MODULES)


def test_at_most_three_modules_are_loose():
    assert len(set((TOOLS / "maxi_tools").glob("*.py")) & set(MODULES.values())) <= 3


def test_what_users_install_needs_nothing_of_the_emulator_rig_or_the_benchmarks():
    tops = {name.partition(".")[0] for path in MODULES.values() for name in imported(path)}
    assert "maxi" in tops
    assert not tops & {"maxi_emulator", "maxi_bench", "rp2040py"}


def test_a_capture_is_decoded_without_the_simulator():
    program = (
        "import sys; from maxi_tools.captures import decoder, waveform; "
        "edges = [2000 * t for t in waveform.edge_times_t([bytes.fromhex('000FF01D80')])]; "
        "print(*[each.value for each in decoder.decode(edges, 6)], 'maxi_tools.sim' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "on False\n"
