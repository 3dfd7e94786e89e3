from pmukit.cli import main

main()
