"""What the files that people write and keep say: device, bus and board files, and logs."""
