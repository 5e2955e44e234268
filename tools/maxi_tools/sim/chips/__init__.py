"""Models of sensors. Each is the class `Chip`, in the module that has its driver's name."""
