"""Max-i 16.1 layer 6a: the 36-bit attributes that make a node what it is."""
