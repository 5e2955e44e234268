"""Max-i 16.1 layers 2 and 4: from a line's symbols to messages, and back."""
