"""`maxi web`: the bus in a browser. See docs/web.md.

`backend` joins the parts that know the bus, `cards` lays its nodes out, and `server` and
`page_connection` bring them to the page in `static`. All of it runs in one event loop, but for the
jobs that go to the `LiveBus`.
"""
