"""The desktop side of maxi-node. Its public names are those that `maxi_tools.sim` exports."""
