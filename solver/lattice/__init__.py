"""From a periodic surface to a printable solid."""
