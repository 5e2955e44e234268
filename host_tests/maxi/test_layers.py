from host_tests.imports import imported
from maxi_tools import sources

FLOOR = ["native", "clock", "port", "status"]
STAIRS = [
    *FLOOR,
    "wire",
    "link",
    "attributes",
    "objects",
    "values",
    "drivers",
    "script",
    "node",
    "rp2",
]
MODULES = [
    path
    for path in sorted(sources.PACKAGE.rglob("*.py"))
    if path.parent != sources.PACKAGE or path.stem != "__init__"
]


def test_imports_point_down_the_stairs_and_only_the_port_reaches_hardware_or_time():
    wrong = []
    for path in MODULES:
        own = path.relative_to(sources.PACKAGE).parts[0].removesuffix(".py")
        for name in imported(path):
            top, _, rest = name.partition(".")
            if top == "maxi":
                allowed = STAIRS.index(rest.partition(".")[0]) <= STAIRS.index(own)
            else:
                allowed = own == "rp2" or top not in ("machine", "rp2", "pio", "time", "os")
            if not allowed:
                wrong.append((path.name, name))
    assert len(MODULES) > 30
    assert wrong == []
