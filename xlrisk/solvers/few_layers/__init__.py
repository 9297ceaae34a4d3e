"""A few layers at round figures, which a broker could place: a local search, since the problem is not convex."""
