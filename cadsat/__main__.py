from cadsat.cli import main

main()
