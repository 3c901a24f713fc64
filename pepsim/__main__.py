from pepsim.cli import main

main()
