from hypothesis import settings

# Seeded, and never timed: a run gives the same examples on every machine.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
