"""One operator for each verb."""
