"""Shape optimization: objectives, the two search methods, and the loop that drives them."""
