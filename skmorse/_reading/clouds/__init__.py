"""Reading point clouds, and the distances within them."""
