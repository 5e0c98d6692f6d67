"""Limits on submittals, well above real use. docs/limits.md states them."""

from ..errors import InputError

FILE_BYTES = 500_000_000
STRUCTURED_BYTES = 20_000_000
YAML_BYTES = 2_000_000
INFLATED_BYTES = 500_000_000
INFLATION = 100
SHEETS = 500
NETWORK_ELEMENTS = 2_000_000
GIS_JSON_BYTES = 250_000_000
GIS_JSON_PARTS = 5_000_000
SHAPEFILE_INFLATION = 200
FEATURES = 1_000_000
SURFACE_FACES = 5_000_000
SURFACE_CROSSINGS = 10_000_000
ROWS = 10_000_000
COLUMNS = 2_000
CELLS = 100_000_000
SHEET_CELLS = 20_000_000
CELL_LENGTH = 32_767
DESCRIPTION_LENGTH = 2_000
VALUE_LENGTH = 200
NESTING = 32
EXPONENT = 30
TITLE_ROWS = 100


def require(name: str, amount: int, limit: int, things: str) -> None:
    if amount > limit:
        raise InputError(f"{name} has more than {limit:,} {things}, which is the limit.")


def too_deep(name: str) -> InputError:
    return InputError(f"{name} is nested more than {NESTING} deep, which is the limit.")
