from littoral.cli import main

main()
