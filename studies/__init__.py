"""The paper's experiments, repeated. Run them with ``make reproduce``."""
