"""Speed and memory, measured on one thread. Run them with ``make bench``, on an idle machine."""
