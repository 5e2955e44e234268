"""`maxi web`: the bus in a browser. See docs/web.md.

`station` joins the parts that know the bus, and `server` and `visit` bring them to the page in
`static`. All of it runs in one event loop, but for the jobs that are handed to the `LiveBus`.
"""
