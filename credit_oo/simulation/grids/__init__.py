"""A netting set's exposure dates: how they are chosen, and how a profile is integrated over them.

They are not the time grid of ``draws``, on which the paths are built. Each netting set has its own exposure dates, and
its value is computed only on those and on the days of their margin calls.

``grid`` holds the dates and their quadrature weights. ``selection`` chooses them before any path is drawn, guided by
the normal approximation of the exposure in ``gaussian_proxy``.
"""
