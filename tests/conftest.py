from hypothesis import HealthCheck, settings

# Seeded and quick. A first call compiles, so there is no deadline.
settings.register_profile(
    "locbench",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("locbench")
