from coilrig.cli.app import main

main()
