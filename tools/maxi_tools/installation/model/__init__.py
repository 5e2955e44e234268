"""What each node offers, and its live state. The bridge and the page only present this.

profile     what its settings say
wiring      which of its pins the file connects
place       how it stands to the other nodes
features    each kind of thing that a node may offer
offers      a node's features, and the route that a command takes to it
values      what its sensors and its script publish
node        its live state
news        which nodes a telegram concerns, and what it makes stale

Nothing here sends, or reads a clock: `installation.live` does that.
"""
