"""Run the notebooks, gather the ledger and build the site. Reached through the command only."""
