"""The formats of Max-i 16.1 layers 1 and 2. No state, no I/O."""
