"""A lighting desk on the network, by sACN or Art-Net, as common telegrams on the bus."""
