from mtpos.cli import main

main()
