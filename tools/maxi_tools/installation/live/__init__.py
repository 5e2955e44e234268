"""Keeps `installation.model` true while a program runs, and carries commands to the nodes.

There are two ways of asking, which fill the same `KnownNode` and share `News` and `pace`:

By a bus file, within a share of the line. This has no thread or clock of its own.
    listing     the nodes that the file shares, and where each is asked
    inquiry     the questions to one of them
    follower    whose turn it is, and commands

By roll call, in an event loop.
    roster      the nodes that have answered, and what is yet to be read of them
    poller      the reads
    remote      their buttons, keys and contacts, worked from afar
    line        the bus, as the loop sees it

Both poll the values of sensors and scripts by `value_inquiry`.
`routine` tells the questions of both from other traffic.
"""
