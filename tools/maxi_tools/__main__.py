from maxi_tools.cli import main

main()
