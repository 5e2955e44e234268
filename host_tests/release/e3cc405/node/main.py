import maxi
from maxi_core import run as run
pass
run()
