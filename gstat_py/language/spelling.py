"""How a command file spells the options that messages name in full."""

from __future__ import annotations

from gstat_py.language.options import DataCommand, Settings, options_of

# Full names that differ from the field of a data command
DATA_FIELDS = {
    "covariates": "terms",
    "error_variances": "variance",
    "mean": "coefficients",
    "standardise": "standard",
}
# Full names of what is a command of its own
COMMAND_NAMES = {"block": "blocksize", "merges": "merge", "targets": "locations"}


def command_spelling(name: str, value: str | bool | None) -> str:
    """As it stands in a command file."""
    data_options = {row.field: row.name for row in options_of(DataCommand)}
    settings = {row.field: row.name for row in options_of(Settings)}
    field = DATA_FIELDS.get(name, name)
    if field in data_options:
        word = "sk_mean" if name == "mean" else data_options[field]
        if value is True:
            return f"`{word}`"
        return word if value is None else f"{word}={value}"
    if field in settings:
        word = settings[field]
        if value == "":
            return f"`set {word}`"
        return word if value is None else f"`set {word}={1 if value is True else value};`"
    word = COMMAND_NAMES.get(name, name)
    return word if value is None else f"`{word}: {value or '...'};`"
