"""Random numbers: Sobol points, and Brownian motions on a fixed time grid."""
