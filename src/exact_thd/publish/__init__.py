"""Run the notebooks, gather the ledger and build the site. Reached through the command only."""

import sys

# Where JupyterLab is installed, importing jsonschema spends seconds compiling this optional
# package's grammar for a format that no schema here uses. Marked as absent, it is passed over.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
