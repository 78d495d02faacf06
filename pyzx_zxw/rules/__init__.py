"""The rewrite rules. Each keeps the tensor with its scalar, in every dimension."""

from .fusion import green_fusion, pink_fusion, w_fusion
from .parallel import hadamard_sum, hopf, multiplier_sum
from .removal import hadamard_loop, identity_removal, legless_removal, loop_removal
from .series import box_merge

__all__ = [
    "box_merge",
    "green_fusion",
    "hadamard_loop",
    "hadamard_sum",
    "hopf",
    "identity_removal",
    "legless_removal",
    "loop_removal",
    "multiplier_sum",
    "pink_fusion",
    "w_fusion",
]
