"""Files that travel with the package but live outside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent.parent

FIRMWARE_MAIN = _ROOT / "firmware" / "main.py"
EXAMPLES = _ROOT / "examples"
