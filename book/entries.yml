# Ledger ids
