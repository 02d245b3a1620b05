"""The cell problem: elements, factorization, and what is read off the stiffness tensor."""
