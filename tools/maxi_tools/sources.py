"""Where the firmware's own files are: in a checkout, or in the copy that a wheel carries."""

from pathlib import Path

import maxi

_BUNDLED = Path(__file__).parent / "bundled"

ROOT = _BUNDLED if _BUNDLED.is_dir() else Path(__file__).parents[2]
PACKAGE = Path(maxi.__file__).parent
MAIN = ROOT / "firmware" / "main.py"
LOADER = ROOT / "firmware" / "loader.py"
EXAMPLES = ROOT / "examples"
DOCS = ROOT / "docs"
PIO = ROOT / "pio"
BOARDS = ROOT / "boards"
