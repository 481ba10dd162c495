"""Random numbers: the Brownian motions and default thresholds that drive every path.

``time_grid`` fixes the days on which paths are built. ``brownian`` fills them in by Brownian bridge, with the scrambled
Sobol points of ``sobol`` for the draws that matter most. A draw depends only on the seed, the number of paths, the slot
and the day. A slot is the number of one independent source of randomness, such as the rates' Brownian motion.
"""
